import { ts } from 'ts-morph';
import { isClass, lastNameIn } from '../../analyse/declarations.js';
import type { Sources } from '../../analyse/sources.js';

/** Whether the constructor of a class needs an argument that the container would not give, such as the name of a table. */
export function needsSubclass({ checker, program }: Sources, symbol: ts.Symbol): boolean {
  const constructor = checker.getTypeOfSymbol(symbol).getConstructSignatures()[0]?.declaration;
  // A declaration file shows no decorators.
  if (!constructor || !ts.isConstructorDeclaration(constructor) || !constructor.body) return false;
  const isInjected = (parameter: ts.ParameterDeclaration): boolean => {
    const names = (ts.getDecorators(parameter) ?? []).map(({ expression }) =>
      lastNameIn(ts.isCallExpression(expression) ? expression.expression : expression),
    );
    if (names.length > 0) return !names.includes('unmanaged');
    const type = checker.getTypeAtLocation(parameter).getSymbol();
    return !!program.getCompilerOptions().emitDecoratorMetadata && !!type && isClass(type);
  };
  return constructor.parameters.some(
    (one) => !one.dotDotDotToken && !checker.isOptionalParameter(one) && !isInjected(one),
  );
}
