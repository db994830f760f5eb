import { existsSync, mkdirSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { ts } from 'ts-morph';
import type { Findings } from '../analyse/findings.js';
import { FORMAT, formatOf } from '../analyse/marker.js';

/** Reports a file that is in the way, and that this release must not replace. */
export function checkOwnership(file: string, findings: Findings): void {
  if (!existsSync(file)) return;
  const format = formatOf(ts.sys.readFile(file) ?? '');
  if (format === undefined) {
    findings.error(
      file,
      'This exists, and generate did not write it.',
      'Choose another file, or delete this one.',
    );
  } else if (format > FORMAT) {
    const what = `A later release wrote this file, in format ${format}.`;
    findings.error(file, what, 'Upgrade inversify-composite, or delete the file.');
  }
}

/** Line endings and the encoding do not count, since git and editors change them. */
export function isFresh(file: string, text: string): boolean {
  return ts.sys.readFile(file)?.replace(/\r\n?/g, '\n') === text;
}

/** Writes each text beside its file, and moves them into place only when all are whole. */
export function writeModules(modules: ReadonlyMap<string, string>, findings: Findings): void {
  const drafts = new Map<string, string>();
  let target = '';
  try {
    for (const [file, text] of modules) {
      target = existsSync(file) ? realpathSync(file) : file;
      mkdirSync(dirname(target), { recursive: true });
      const draft = `${target}.${process.pid}.tmp`;
      drafts.set(target, draft);
      writeFileSync(draft, text);
    }
    for (const [file, draft] of drafts) renameSync(draft, (target = file));
  } catch (error) {
    findings.error(
      target,
      `Cannot write this file: ${(error as Error).message}`,
      'Make its folder writable.',
    );
    for (const draft of drafts.values()) rmSync(draft, { force: true });
  }
}
