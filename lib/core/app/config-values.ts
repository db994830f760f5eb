import { isObject } from '../declare/classes.js';
import { copyOf, valueAt } from '../declare/config.js';
import type { Config } from '../declare/options.js';
import { type ConfigToken, tokenOf, type Validation } from '../declare/tokens.js';
import type { Problem } from '../errors/composite-error.js';
import { nameOf } from '../errors/wording.js';
import type { Steps } from '../instances/steps.js';
import type { ExternalBinding } from '../inversify/modules.js';
import type { ServiceDefinition } from '../plan/model.js';

interface ConfigUse {
  readonly token: ConfigToken;
  readonly optional: boolean;
  readonly neededBy: string;
}

export function configUsesOf(
  services: Iterable<ServiceDefinition>,
  externals: Iterable<ExternalBinding>,
): ConfigUse[] {
  const uses: ConfigUse[] = [];
  for (const { dependencies, label } of services) {
    for (const { token, optional } of dependencies) {
      if (token?.kind === 'config') uses.push({ token, optional: !!optional, neededBy: label });
    }
  }
  for (const { id, injects } of externals) {
    for (const request of injects) {
      const token = tokenOf(request.id);
      if (token?.kind === 'config') uses.push({ token, optional: !!request.optional, neededBy: nameOf(id) });
    }
  }
  return uses;
}

/** Checks each value and puts it into `values`. No problem shows a value, which may be a secret. */
export function* readConfigValues(
  config: Config,
  uses: Iterable<ConfigUse>,
  values: WeakMap<ConfigToken, unknown>,
): Steps<Problem[]> {
  const askers = new Map<string, Set<string>>();
  for (const { token, optional, neededBy } of uses) {
    const { path, schema } = token;
    if (values.has(token)) continue;
    const value = copyOf(valueAt(config, path));
    if (value === undefined && optional) continue;
    const refuse = (what: string): unknown =>
      askers.set(what, new Set(askers.get(what)).add(`Needed by ${neededBy}`));

    let result: Validation<unknown> = value === undefined ? { issues: [] } : { value };
    try {
      if (schema) result = (yield schema['~standard'].validate(value)) as Validation<unknown>;
    } catch (error) {
      result = {
        issues: [{ message: `its schema threw ${error instanceof Error ? error.name : 'an error'}` }],
      };
    }
    if (!result.issues) values.set(token, result.value);
    else if (value === undefined) refuse(`${path} is not set.`);
    else {
      for (const issue of result.issues.length > 0 ? result.issues : [{ message: 'its schema refuses it' }]) {
        const keys = (issue.path ?? []).map((step) => String(isObject(step) ? step.key : step));
        // A schema may quote the value as it was given, or as one of its steps has changed it.
        const secrets = leavesOf([value, Reflect.get(issue, 'input')]);
        refuse(`${[path, ...keys].join('.')} is invalid: ${redact(issue.message, secrets)}`);
      }
    }
  }
  return [...askers].map(([what, lines]) => ({
    code: 'INVALID_CONFIG',
    message: [what, ...lines, fixFor(config)].join('\n'),
  }));
}

function fixFor(config: Config): string {
  const isEmpty = config.constructor === Object && Object.keys(config).length === 0;
  const note = isEmpty ? ' That is empty: pass config to bootstrap, or --config to a command.' : '';
  return `Correct it in the configuration.${note}`;
}

function leavesOf(root: object): string[] {
  const values = new Set<unknown>([root]);
  for (const value of values) {
    if (isObject(value)) for (const child of Object.values(value)) values.add(child);
  }
  return [...values]
    .filter((value) => typeof value === 'string' || typeof value === 'number')
    .flatMap((value) => [String(value), JSON.stringify(value).replace(/^"|"$/g, '')])
    .filter(Boolean)
    .sort((a, b) => b.length - a.length);
}

/** A short secret is hidden only where it stands alone, or every `e` of the message might go. */
function redact(message: string, secrets: readonly string[]): string {
  return secrets.reduce(
    (text, secret) =>
      text.replaceAll(secret, (_, index: number) => {
        const neighbours = text.charAt(index - 1) + text.charAt(index + secret.length);
        return secret.length < 4 && /\w/.test(neighbours) ? secret : '***';
      }),
    message,
  );
}
