import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { fail } from '../../core/errors/composite-error.js';
import { printWarning, type Warning } from '../../core/errors/warning.js';
import { parseJson } from './json.js';
import { isMap, type Layer, overlay } from './layers.js';
import { readText, type Refuse } from './text.js';
import { type Environment, fillVariables, type Reporter } from './variables.js';

interface LoadOptions {
  /** Where variables come from. The default is `process.env`. */
  readonly env?: Environment;
  /** Gets what is probably a mistake. The default prints it with `console.warn`. */
  readonly onWarning?: (warning: Warning) => void;
}

/**
 * Reads a YAML or JSON file, or several of which the later win: maps merge, and lists and values are replaced.
 * Then `${NAME}` and `${NAME:default}` in string values are filled in. What is filled in stays text.
 */
export async function loadConfig(
  files: string | URL | readonly (string | URL)[],
  { env = process.env, onWarning = printWarning }: LoadOptions = {},
): Promise<Record<string, unknown>> {
  const layers: Layer[] = [];
  for (const file of [files].flat()) layers.push(await readLayer(file));
  const reporter = reporterFor(layers, onWarning);
  return withinLimits(reporter.refuse(''), () => {
    const merged = layers.reduce((below: object, layer) => overlay(below, layer, onWarning), {});
    return fillVariables(merged, env, reporter) as Record<string, unknown>;
  });
}

async function readLayer(file: string | URL): Promise<Layer> {
  const name = file instanceof URL || file.startsWith('file:') ? fileURLToPath(file) : file;
  const refuse: Refuse = (what, fix, line) => refuseAt(placeOf(name, line), what, fix);
  const extension = path.extname(name).toLowerCase();
  if (!['.yaml', '.yml', '.json', '.jsonc'].includes(extension)) {
    refuse('Its extension names no known format.', 'Use .yaml, .yml, .json or .jsonc.');
  }
  const text = await readText(name, refuse);
  // A program that only scans or uses scopes should not pay for loading the YAML parser.
  const parse = extension.startsWith('.json') ? parseJson : (await import('./yaml.js')).parseYaml;
  const content = withinLimits(refuse, () => parse(text, refuse)) ?? {};
  if (!isMap(content)) refuse('Its top level is not a map.', 'Give each value a key.');
  return { name, text, content };
}

/** Blames the last file that has a placeholder outside a comment, or else all of them. */
function reporterFor(layers: readonly Layer[], onWarning: (warning: Warning) => void): Reporter {
  const find = (placeholder: string): string => {
    for (const { name, text } of placeholder ? layers.toReversed() : []) {
      const index = text
        .split('\n')
        .findIndex((line) => line.includes(placeholder) && !/^\s*(#|\/\/)/.test(line));
      if (index >= 0) return placeOf(name, index + 1);
    }
    return layers.map(({ name }) => name).join(' and ');
  };
  const warned = new Set<string>();
  return {
    refuse: (placeholder) => (what, fix) => refuseAt(find(placeholder), what, fix),
    warn(placeholder, what, fix) {
      if (warned.has(placeholder)) return;
      warned.add(placeholder);
      onWarning({ code: 'SHELL_DEFAULT', message: `In ${find(placeholder)}. ${what}\n${fix}` });
    },
  };
}

function withinLimits<T>(refuse: Refuse, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return refuse('One of its values is too long.', 'Keep data out of the configuration.');
  }
}

function placeOf(name: string, line: number | undefined): string {
  return line === undefined ? name : `${name}, line ${line}`;
}

function refuseAt(place: string, what: string, fix: string): never {
  return fail('INVALID_CONFIG', `Cannot load ${place}. ${what}\n${fix}`);
}
