import { ts } from 'ts-morph';
import { isObjectType } from '../../analyse/bases.js';
import { symbolAt } from '../../analyse/declarations.js';
import type { Findings, Position } from '../../analyse/findings.js';
import { readOptions, type Written } from './tag-syntax.js';

const TAG_NAMES = ['CompositeService', 'Contract', 'Fragment', 'BoundByHand'] as const;

export interface Tag extends Position {
  readonly name: (typeof TAG_NAMES)[number];
  readonly options: ReadonlyMap<string, Written>;
}

const TAG = new RegExp(String.raw`(?<=\s)@(${TAG_NAMES.join('|')})(?![\w$-])[ \t]*`, 'g');
const MARGIN = /^\/\*\*|\*+\/$|^[ \t]*\*(?!\/)/gm;
const SAMPLE_CODE = /```[^]*?```|`.*?`/g;

/** Reads our tags from the doc comments of a declaration. */
export function tagsOn(node: ts.Node, findings: Findings): Tag[] {
  const file = node.getSourceFile();
  return commentsOn(node, file).flatMap(({ pos, end }) => {
    if (!file.text.startsWith('/**', pos)) return [];
    // Blanking, as opposed to removing, keeps each offset true.
    const text = file.text.slice(pos, end).replace(MARGIN, blank);
    const tags: Tag[] = [];
    let read = 0;
    for (const { 0: whole, 1: name, index } of proseOf(text).matchAll(TAG)) {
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

/** The tags that a declaration may have. */
export function tagsThatFit(checker: ts.TypeChecker, node: ts.Node): readonly Tag['name'][] {
  if (ts.isClassDeclaration(node)) return ['Fragment', 'BoundByHand'];
  const isInterface =
    ts.isInterfaceDeclaration(node) ||
    (ts.isTypeAliasDeclaration(node) && isObjectType(checker, symbolAt(checker, node.name) as ts.Symbol));
  return isInterface ? ['CompositeService', 'Contract', 'BoundByHand'] : [];
}

/** A doc comment may stand before the decorators or after them. */
export function commentsOn(node: ts.Node, { text }: ts.SourceFile): ts.CommentRange[] {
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

/** A comment's text, with sample code blanked out. */
export function proseOf(comment: string): string {
  return comment.replace(SAMPLE_CODE, blank);
}

function blank(text: string): string {
  return text.replace(/[^\r\n]/g, ' ');
}
