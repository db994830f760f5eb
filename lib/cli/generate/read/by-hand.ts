import { posix } from 'node:path';
import type { ts } from 'ts-morph';
import { decoratorsOn, lastNameIn } from '../../analyse/declarations.js';
import type { Sources } from '../../analyse/sources.js';
import { isTestFile } from '../../../node/scan/test-files.js';
import type { Part } from '../model.js';
import type { Candidates } from './candidates.js';

/** What the project serves by itself, as far as its source shows. */
export interface ByHand {
  /** Whether a class outside the tests has the decorator `@Fragment(part)`. */
  readonly hasDecorated: (part: Part) => boolean;
  /** Whether there is a call of `bind(part)`. */
  readonly isBound: (part: Part) => boolean;
  /** Whether it has the tag `@BoundByHand`. */
  readonly isTagged: (symbol: ts.Symbol) => boolean;
}

const BIND = /\b(?:re)?bind(?:Sync|Async)?(?:<[^()]*>)?\(\s*(?:[\w$]+\.)*([\w$]+)\s*\)/g;

/** It goes by names, because the generated identifiers that the project refers to do not exist yet. */
export function findByHand(
  { checker, files, folder }: Sources,
  { classes, boundByHand }: Candidates,
  exportedNameOf: (part: Part) => string,
): ByHand {
  const decorated = new Set(
    classes.flatMap(({ node, isTest }) => (isTest ? [] : decoratedContractsOf(checker, node))),
  );
  const bound = new Set(
    files
      .filter(({ fileName }) => !isTestFile(posix.relative(folder, fileName)))
      .flatMap(({ text }) => [...text.matchAll(BIND)].map(([, name]) => name)),
  );
  return {
    hasDecorated: (part) => decorated.size > 0 && decorated.has(exportedNameOf(part)),
    isBound: (part) => bound.size > 0 && bound.has(exportedNameOf(part)),
    isTagged: (symbol) => boundByHand.has(symbol),
  };
}

/** The name of the contract in each `@Fragment(...)` decorator of a class. */
export function decoratedContractsOf(checker: ts.TypeChecker, node: ts.ClassDeclaration): string[] {
  return decoratorsOn(checker, node, 'Fragment').flatMap((call) =>
    call.arguments.slice(0, 1).map(lastNameIn),
  );
}
