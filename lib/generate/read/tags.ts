import { ts } from 'ts-morph';
import type { Findings, Position } from '../../analyse/findings.js';
import { readOptions, type Written } from './tag-syntax.js';

export interface Tag extends Position {
  readonly name: 'CompositeService' | 'Contract' | 'Fragment';
  readonly options: ReadonlyMap<string, Written>;
}

const TAG = /(?<=\s)@(CompositeService|Contract|Fragment)(?![\w$-])[ \t]*/g;
const MARGIN = /^\/\*\*|\*+\/$|^[ \t]*\*(?!\/)/gm;
const SAMPLE_CODE = /```[^]*?```|`.*?`/g;
/** Starts its line, and is neither a sentence nor a decorator with a contract for its argument. */
const LONE_TAG = /(?<=^[ \t/*]*)@(\w+)(?=[ \t]*(?:$|\*\/|\{|\(\s*[{)]))/gm;

/** Reads our tags from the doc comments of a declaration. */
export function tagsOn(node: ts.Node, findings: Findings): Tag[] {
  const file = node.getSourceFile();
  return commentsOn(node, file).flatMap(({ pos, end }) => {
    if (!file.text.startsWith('/**', pos)) return [];
    // Blanking, as opposed to removing, keeps each offset true.
    const text = file.text.slice(pos, end).replace(MARGIN, blank);
    const tags: Tag[] = [];
    let read = 0;
    for (const { 0: whole, 1: name, index } of text.replace(SAMPLE_CODE, blank).matchAll(TAG)) {
      const tag = { file, offset: pos + index, name: name as Tag['name'] };
      const start = index + whole.length;
      const rest = text.slice(start);
      const isDecoratorInExample = rest.startsWith('(') && text.lastIndexOf('@example', index) >= 0;
      if (index < read || isDecoratorInExample) continue;
      if (/^\s*\{(?!@)|^\(/.test(rest)) {
        const { options, length } = readOptions(rest, { file, offset: pos + start }, findings);
        tags.push({ ...tag, options });
        read = start + length;
        const damage = rest.slice(0, length).indexOf('\uFFFD');
        if (damage >= 0) {
          findings.error(
            { file, offset: pos + start + damage },
            'Cannot decode this text.',
            'Save the file as UTF-8.',
          );
        }
      } else if (/^([@\r\n]|$)/.test(rest)) tags.push({ ...tag, options: new Map() });
      else if (/(^|\n)\s*$/.test(text.slice(0, index))) {
        // In the middle of a line, a tag with words after it is part of a sentence.
        const fix = `Write options as an object, as in @${tag.name} { name: 'main' }, and prose above the tag.`;
        findings.error({ file, offset: pos + start }, `Unexpected text after @${tag.name}.`, fix);
      }
    }
    return tags;
  });
}

/** Points out a tag that would count, were it in a doc comment. `tags` are those that do count. */
export function warnOfIgnoredTags(
  node: ts.ClassDeclaration | ts.InterfaceDeclaration,
  tags: readonly Tag[],
  findings: Findings,
): void {
  const file = node.getSourceFile();
  const fitting = ts.isClassDeclaration(node) ? ['Fragment'] : ['CompositeService', 'Contract'];
  for (const { pos, end } of commentsOn(node, file)) {
    if (file.text.startsWith('/**', pos) || /\n\s*\n/.test(file.text.slice(end, node.getStart()))) continue;
    for (const { 1: name = '', index } of file.text.slice(pos, end).matchAll(LONE_TAG)) {
      if (!fitting.includes(name) || tags.some((tag) => tag.name === name)) continue;
      const what = `@${name} is ignored, because it is not in a doc comment.`;
      findings.warn({ file, offset: pos + index }, what, `Write it as /** @${name} */, with two stars.`);
    }
  }
}

/** A doc comment may stand before the decorators or after them. */
function commentsOn(node: ts.Node, { text }: ts.SourceFile): ts.CommentRange[] {
  const decorators = ts.canHaveDecorators(node) ? ts.getDecorators(node) : undefined;
  const comments = new Map<number, ts.CommentRange>();
  for (const start of [node.pos, ...(decorators ?? []).map(({ end }) => end)]) {
    for (const comment of [
      ts.getTrailingCommentRanges(text, start),
      ts.getLeadingCommentRanges(text, start),
    ].flat()) {
      if (comment) comments.set(comment.pos, comment);
    }
  }
  return [...comments.values()];
}

function blank(text: string): string {
  return text.replace(/[^\r\n]/g, ' ');
}
