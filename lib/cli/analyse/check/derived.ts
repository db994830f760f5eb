import { ts } from 'ts-morph';
import { type Class, lineageOf, prototypeOf } from '../../../core/declare/classes.js';
import { isDerivable } from '../../../core/declare/patterns.js';
import type { Composition } from '../../../core/plan/model.js';
import { declarationsOf } from '../declarations.js';
import { isSymbol } from '../properties.js';
import { partsOf } from './open-types.js';
import type { Reading, TypedComposite } from './reading.js';

/** The classes whose fields a composite gets. The constructor of a composed contract never runs. */
export function constructorsOf(type: Class, { nested }: Composition): Class[] {
  return [type, ...nested].flatMap(lineageOf);
}

/** Warns where a name that matches a pattern will not be what its type says. The program may never use it. */
export function checkDerived(reading: Reading, composite: TypedComposite): void {
  const { checker, findings, program } = reading;
  const { service, composition } = composite;
  if (composition.patterns.length === 0) return;
  const bodies = constructorsOf(service.type, composition)
    .flatMap((type) => reading.typesIfAny(type) ?? [])
    .flatMap(({ symbol }) => declarationsOf(symbol).filter(ts.isClassLike));

  for (const property of composite.instance.getProperties()) {
    const { name } = property;
    const pattern = isSymbol(property) ? undefined : patternServing(composite, name);
    if (!pattern || bodies.some((body) => assigns(body, name))) continue;
    const fields = bodies
      .flatMap(({ members }): readonly ts.ClassElement[] => members)
      .filter(ts.isPropertyDeclaration)
      .filter((field) => !isStatic(field) && checker.getSymbolAtLocation(field.name)?.name === name);
    if (fields.some(mayHaveValue) || declarationsOf(property).some(ts.isParameter)) continue;

    const type = checker.getTypeOfSymbol(property);
    const blank = fields.find((field) => isEmitted(field, program.getCompilerOptions()));
    // Start puts a listed member back after a field has covered it.
    const hides = blank && !composition.members.has(name);
    if (hides && type.getNonNullableType().getCallSignatures().length > 0) {
      findings.warn(
        blank.name,
        `${composite.name}.${name} is a field with no value, so it is undefined, and hides the method that ${pattern} would derive.`,
        'Declare it abstract, or with declare.',
      );
    } else if (!hides && !mayBeMethod(checker, type)) {
      findings.warn(
        ts.getNameOfDeclaration(declarationsOf(property)[0]) ?? composite.place,
        `${composite.name}.${name} is declared as ${checker.typeToString(type)}, but it matches ${pattern}, which derives only methods.`,
        'Make it a method, give it a value, or narrow the pattern.',
      );
    }
  }
}

/** The pattern that a name is left to, if no code and no contract answers it first. */
function patternServing({ service, composition }: TypedComposite, name: string): string | undefined {
  const isTaken =
    composition.members.get(name)?.derived === false ||
    name.startsWith('#') ||
    name in prototypeOf(service.type) ||
    service.dependencies.some(({ place }) => place === name);
  const match =
    isDerivable(name) && !isTaken && composition.patterns.find(({ pattern }) => pattern.test(name));
  return match ? String(match.pattern) : undefined;
}

/** Whether there is a `this.name = ...` in it. */
function assigns(node: ts.Node, name: string): boolean {
  const target =
    ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken && node.left;
  const isOwn =
    target && ts.isPropertyAccessExpression(target) && target.expression.kind === ts.SyntaxKind.ThisKeyword;
  return (isOwn && target.name.text === name) || !!ts.forEachChild(node, (child) => assigns(child, name));
}

function isStatic(field: ts.PropertyDeclaration): boolean {
  return (ts.getCombinedModifierFlags(field) & ts.ModifierFlags.Static) !== 0;
}

/** A declaration file does not show initial values. */
function mayHaveValue(field: ts.PropertyDeclaration): boolean {
  return !!field.initializer || field.getSourceFile().isDeclarationFile;
}

/** Whether the compiler defines a field that has no value, which it does by default from ES2022 on. */
function isEmitted(field: ts.PropertyDeclaration, options: ts.CompilerOptions): boolean {
  const { target = ts.ScriptTarget.Latest, useDefineForClassFields = target >= ts.ScriptTarget.ES2022 } =
    options;
  const isTypeOnly =
    ts.getCombinedModifierFlags(field) & (ts.ModifierFlags.Abstract | ts.ModifierFlags.Ambient);
  return useDefineForClassFields && !isTypeOnly;
}

function mayBeMethod(checker: ts.TypeChecker, type: ts.Type): boolean {
  const { Any, Unknown, Never, NonPrimitive, Instantiable } = ts.TypeFlags;
  return partsOf(type).some(
    (part) =>
      part.flags & (Any | Unknown | Never | NonPrimitive | Instantiable) ||
      checker.getApparentType(part).getCallSignatures().length > 0 ||
      ['Function', 'CallableFunction'].includes(part.getSymbol()?.name ?? ''),
  );
}
