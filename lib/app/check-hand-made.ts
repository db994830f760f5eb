import type { Container } from 'inversify';
import type { Request } from '../declare/blueprint.js';
import type { Id } from '../declare/classes.js';
import { type Problem, problemsOf } from '../errors/composite-error.js';
import { nameWith } from '../errors/wording.js';
import { translate } from '../inject/failures.js';
import type { HandMade } from '../inject/hand-made.js';
import type { Ledger } from '../inject/ledger.js';
import { optionsFor } from '../inject/outside.js';
import type { Runtime } from '../inject/runtime.js';
import type { Reference, Unit } from '../plan/model.js';

/** The plan cannot see into bindings made by hand. Inversify can, once ours are there too. */
export function checkHandMade(
  container: Container,
  runtime: Runtime,
  { units, handMade }: Ledger,
): Problem[] {
  const requests = new Map<Id, Map<Request['name'], [Request, boolean]>>();
  const note = (request: Request, isMultiple: boolean): void => {
    const byName = requests.get(request.id) ?? new Map<Request['name'], [Request, boolean]>();
    requests.set(request.id, byName.set(request.name, [request, isMultiple]));
  };
  const open = handMade.filter(({ constrained }) => !constrained);
  for (const made of open) note(made, !isTaken(runtime, made));
  // A new binding must not make ambiguous what the running application already asks for.
  for (const unit of open.length > 0 ? runtime.directory.units : []) {
    for (const use of handMadeUsesOf(unit)) if (requests.has(use.id)) note(use, false);
  }
  for (const unit of units.keys()) for (const use of handMadeUsesOf(unit)) note(use, false);

  return [...requests.values()].flatMap((byName) =>
    [...byName.values()].flatMap(([request, isMultiple]) => {
      try {
        container.inspectCurrentPlan(request.id, { ...optionsFor(request), optional: true, isMultiple });
        return [];
      } catch (error) {
        const label = nameWith(request.id, request.name);
        return problemsOf(translate(error, label), 'INVALID_DECLARATION', `Cannot resolve ${label}`);
      }
    }),
  );
}

/** Several unnamed bindings may be a list for `@multiInject`, but a name or a running unit stands alone. */
function isTaken({ directory, handMade }: Runtime, made: HandMade): boolean {
  const { id, name } = made;
  const isRepeated =
    name !== undefined && !!handMade.get(id)?.some((other) => other !== made && other.name === name);
  return isRepeated || directory.match(id, name).some(({ exposure }) => exposure === 'sole');
}

/** The single values that a unit takes from bindings made by hand. */
export function handMadeUsesOf({ needs, prerequisites, composition }: Unit): Reference[] {
  const uses: Reference[] = needs.filter(({ unit, token, multiple }) => !unit && !token && !multiple);
  for (const reference of prerequisites) if (!reference.unit) uses.push(reference);
  for (const link of composition?.links.values() ?? []) if (!link.unit && !link.select) uses.push(link);
  return uses;
}
