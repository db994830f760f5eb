import type { Verdict } from './analyse/check/check.js';
import { hasCompiler } from './analyse/compiler.js';
import { count } from '../core/errors/wording.js';
import type { ServiceIndex } from '../core/plan/service-index.js';
import { isTypeScript } from '../node/scan/import-module.js';

/** The part of `check` that reads types. It prints its warnings and what it could not check, and throws what it finds wrong. */
export async function assertTypes(module: string, application: string, index: ServiceIndex): Promise<void> {
  const { errors, notices } = await verdictOn(module, index);
  for (const notice of notices) console.error(notice);
  if (errors.length === 0) return;
  throw new Error(`${errors.join('\n')}\n\n${application}: ${count(errors.length, 'problem')} with types.`);
}

async function verdictOn(module: string, index: ServiceIndex): Promise<Verdict> {
  const skip = (reason: string): Verdict => ({
    errors: [],
    notices: [`Types were not checked: ${reason}`],
  });
  const isEquipped = hasCompiler();
  if (!isTypeScript(module)) {
    // Compiled code with no compiler beside it is a deployment, whose check has always been quiet.
    if (!isEquipped) return { errors: [], notices: [] };
    return skip(`${module} is JavaScript. Pass its TypeScript source.`);
  }
  if (!isEquipped) return skip('that needs ts-morph (npm install --save-dev ts-morph).');
  return (await import('./analyse/check/check.js')).checkTypes(module, index);
}
