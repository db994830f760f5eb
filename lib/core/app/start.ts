import type { Container } from 'inversify';
import type { Class } from '../declare/classes.js';
import { CompositeError, type Problem, problemsOf } from '../errors/composite-error.js';
import { nameWith } from '../errors/wording.js';
import type { Lifecycle } from '../instances/lifecycle.js';
import { requestFor } from '../instances/requests.js';
import { translate } from '../inversify/errors.js';
import type { ExternalBinding } from '../inversify/modules.js';
import { checkPlan } from '../inversify/planning.js';
import { getOptionsOf, type Id, type Request } from '../inversify/request.js';
import { externalUsesOf, type ServiceDefinition } from '../plan/model.js';
import type { ServiceIndex } from '../plan/service-index.js';
import type { Installation } from './installation.js';

/** Our plan cannot see into bindings made by hand. Inversify's can, once ours are there too. */
export function checkExternals(container: Container, index: ServiceIndex): Problem[] {
  const requests = new Map<Id, Map<Request['name'], Request>>();
  const note = ({ id, name, tags }: Request, multiple: boolean): void => {
    const byName = requests.get(id) ?? new Map<Request['name'], Request>();
    requests.set(id, byName.set(name, { id, name, tags, multiple, optional: true }));
  };
  const open = [...index.externalBindings].filter(({ isConstrained }) => !isConstrained);
  for (const external of open) note(external, !isTaken(index, external));
  // A new binding must not make ambiguous what the running application already asks for.
  for (const service of open.length > 0 ? (index.running?.services ?? []) : []) {
    for (const use of externalUsesOf(service)) if (requests.has(use.id)) note(use, false);
  }
  for (const service of index.services) for (const use of externalUsesOf(service)) note(use, false);

  return [...requests.values()]
    .flatMap((byName) => [...byName.values()])
    .flatMap((request) => {
      try {
        checkPlan(container, request);
        return [];
      } catch (error) {
        const label = nameWith(request.id, request.name);
        return problemsOf(translate(error, label), 'INVALID_DECLARATION', `Cannot resolve ${label}`);
      }
    });
}

/** Several unnamed bindings may be a list for `@multiInject`, but a name or a running service stands alone. */
function isTaken(index: ServiceIndex, external: ExternalBinding): boolean {
  const { id, name } = external;
  const isRepeated =
    name !== undefined && index.externals(id).some((other) => other !== external && other.name === name);
  return isRepeated || !!index.running?.match(id, name).some(({ exposure }) => exposure === 'sole');
}

/** Builds them one at a time, so that each finds what it depends on started. */
export async function startSingletons(
  container: Container,
  { services }: Installation,
  lifecycle: Lifecycle,
  files: ReadonlyMap<Class, string>,
): Promise<void> {
  for (const [service, bound] of services) {
    if (service.scope !== 'singleton') continue;
    lifecycle.awaiting(service);
    try {
      for (const { key } of bound) {
        const request = requestFor(key);
        await container.getAsync(request.id, getOptionsOf(request));
      }
    } catch (error) {
      throw new CompositeError(explain(service, files.get(service.type), error) as [Problem]);
    }
  }
  for (const check of lifecycle.takeChecks()) check();
}

function explain({ label }: ServiceDefinition, file: string | undefined, error: unknown): readonly Problem[] {
  const what = `${label}${file ? ` (${file})` : ''} failed to start`;
  return problemsOf(translate(error, label), 'START_FAILED', what).map((problem) => {
    if (problem.code !== 'OUT_OF_SCOPE') return problem;
    const fix = 'No scope is open at start. Use it in a method, not in a constructor or @postConstruct.';
    return { ...problem, message: `${what}: ${String(problem.message.split('\n')[0])}\n${fix}` };
  });
}
