import { type Runtime, Session } from 'node:inspector';
import { findSourceMap } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { Class } from '../../../core/declare/classes.js';
import { declarationOf } from '../../../core/declare/declaration.js';

/** A position inside a class, in the file that was imported. Both numbers count from 0. */
export interface Origin {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

interface Location {
  readonly scriptId: string;
  readonly lineNumber: number;
  readonly columnNumber: number;
}

const HANDOVER = 'inversify-composite.classes';

/**
 * Asks the engine where each class was written. A name could not tell namesakes apart, and a stack trace in
 * each decorator would slow every start. The session is within this process, and opens no port.
 */
export function originsOf(classes: readonly Class[]): Map<Class, Origin> {
  const session = new Session();
  const urls = new Map<string, string>();
  session.connect();
  session.on('Debugger.scriptParsed', ({ params }) => urls.set(params.scriptId, params.url));
  // It stays on until the command exits: turning it off would erase the counts of a coverage tool.
  session.post('Debugger.enable');
  session.post('Debugger.setSkipAllPauses', { skip: true });
  // The inspector can reach an object only through an expression.
  const written = classes.map((type) => declarationOf(type).wraps ?? type);
  Reflect.set(globalThis, HANDOVER, written);

  const origins = new Map<Class, Origin>();
  // On its own thread, the inspector calls back before `post` returns.
  const inspect = ({ objectId = '' }: Partial<Runtime.RemoteObject> = {}) => {
    let answer: Partial<Runtime.GetPropertiesReturnType> | undefined;
    session.post('Runtime.getProperties', { objectId, ownProperties: true }, (_, found) => (answer = found));
    return [...(answer?.result ?? []), ...(answer?.internalProperties ?? [])];
  };
  let handles: Runtime.RemoteObject | undefined;
  session.post(
    'Runtime.evaluate',
    { expression: `this['${HANDOVER}']` },
    (_, { result }) => (handles = result),
  );
  for (const { name, value } of inspect(handles)) {
    const type = classes[Number(name)];
    const found = type && inspect(value).find((property) => property.name === '[[FunctionLocation]]');
    const location = found?.value?.value as Location | undefined;
    const url = location && urls.get(location.scriptId);
    if (type && url?.startsWith('file:')) origins.set(type, beforeCompiling(url, location as Location));
  }
  Reflect.deleteProperty(globalThis, HANDOVER);
  return origins;
}

function beforeCompiling(url: string, { lineNumber, columnNumber }: Location): Origin {
  const entry = findSourceMap(url)?.findEntry(lineNumber, columnNumber);
  const [line, column] =
    entry && 'originalLine' in entry
      ? [entry.originalLine, entry.originalColumn]
      : [lineNumber, columnNumber];
  return { file: fileURLToPath(url), line, column };
}
