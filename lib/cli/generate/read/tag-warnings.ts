import { ts } from 'ts-morph';
import { lastNameIn } from '../../analyse/declarations.js';
import type { Sources } from '../../analyse/sources.js';
import { commentsOn, proseOf, type Tag, tagsThatFit } from './tags.js';

/** Starts its line, and is neither a sentence nor a decorator with a contract for its argument. */
const LONE_TAG = /(?<=^[ \t/*]*)@([\w-]+)(?=[ \t]*(?:$|\*\/|\{|\(\s*[{)]))/gm;
/** In a doc comment, a tag may follow prose too. */
const DOC_TAG = /(?<=[\s*])@([\w-]+)(?=[ \t]*(?:$|\*\/|@|\{(?!@)|\(\s*[{)]))/gm;
const MOST_TYPOS = 2;

/** Points out what was meant as a tag on `node`, and does not count. `tags` are those that do. */
export function warnOfTags(
  { checker, findings }: Sources,
  node: ts.ClassDeclaration | ts.InterfaceDeclaration | ts.TypeAliasDeclaration,
  tags: readonly Tag[],
): void {
  const file = node.getSourceFile();
  const missing = (): string[] =>
    tagsThatFit(checker, node).filter((name) => !tags.some((tag) => tag.name === name));
  for (const { pos, end } of commentsOn(node, file)) {
    const isDoc = file.text.startsWith('/**', pos);
    if (!isDoc && /\n\s*\n/.test(file.text.slice(end, node.getStart()))) continue;
    for (const { 1: written = '', index } of proseOf(file.text.slice(pos, end)).matchAll(
      isDoc ? DOC_TAG : LONE_TAG,
    )) {
      const place = { file, offset: pos + index };
      const meant = missing().find((name) => resembles(written, name));
      if (!meant) continue;
      if (!isDoc) {
        const what = `@${written} is ignored, because it is not in a doc comment.`;
        findings.warn(place, what, `Write it as /** @${meant} */, with two stars.`);
      } else if (written !== meant) {
        findings.warn(
          place,
          `@${written} is ignored, because there is no such tag.`,
          `Did you mean @${meant}?`,
        );
      }
    }
  }
  if (ts.isClassDeclaration(node)) return;
  // The parser keeps a decorator where the language allows none.
  const modifiers: readonly ts.Node[] = node.modifiers ?? [];
  for (const { expression } of modifiers.filter(ts.isDecorator)) {
    const name = lastNameIn(ts.isCallExpression(expression) ? expression.expression : expression);
    if (!missing().includes(name)) continue;
    const what = `@${name} is written as a decorator, which only a class can have.`;
    findings.error(expression.parent, what, `Write it as a tag in a doc comment: /** @${name} */.`);
  }
}

function resembles(written: string, name: string): boolean {
  const [one, other] = [written.toLowerCase(), name.toLowerCase()];
  return distance(one, other) <= MOST_TYPOS || (one === 'composite' && other.startsWith(one));
}

/** How many letters must be added, dropped or changed to make one word of the other. */
function distance(one: string, other: string): number {
  let above = Array.from({ length: other.length + 1 }, (_, column) => column);
  for (let row = 0; row < one.length; row++) {
    const costs = [row + 1];
    for (let column = 0; column < other.length; column++) {
      const change = (above[column] as number) + (one[row] === other[column] ? 0 : 1);
      costs.push(Math.min(change, (above[column + 1] as number) + 1, (costs[column] as number) + 1));
    }
    above = costs;
  }
  return above[other.length] as number;
}
