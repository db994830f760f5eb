import { ts } from 'ts-morph';
import { originOf, placeOf } from '../../analyse/declarations.js';
import { describePlace } from '../../analyse/findings.js';
import type { Sources } from '../../analyse/sources.js';
import { list, quote } from '../../../core/errors/wording.js';
import { type CompositeOptions, type Part, type Piece, sourceOf } from '../model.js';
import type { Routing } from './routing.js';
import { dataOf, dataOptionsOf } from './tag-options.js';
import type { Written } from './tag-syntax.js';
import type { Tag } from './tags.js';

/** The options in the tag of a composite, with the parts that they name. */
export function compositeOptionsOf(
  sources: Sources,
  routing: Routing,
  composite: Part,
  tag: Tag,
): CompositeOptions {
  const { checker, findings } = sources;
  const piecesNamed = (name: Written['value'], place: Written): Piece[] => {
    const pieces = routing.piecesOf(composite);
    const family = [...new Set(pieces.map(sourceOf))];
    const inScope =
      typeof name === 'string' && checker.resolveName(name, tag.file, ts.SymbolFlags.Type, false);
    const meant = family.filter(({ symbol }) => inScope && symbol === originOf(checker, inScope));
    const found = meant.length > 0 ? meant : family.filter((part) => part.name === name);
    if (found.length === 1) return pieces.filter((piece) => sourceOf(piece) === found[0]);
    const places = list(found.map(({ symbol }) => describePlace(placeOf(symbol))));
    const fix =
      found.length > 1
        ? `Import the one that you mean: it is declared at ${places}.`
        : `It extends ${list(family.map(nameOf))}.`;
    findings.error(place, `${quote(name)} does not name one of the parts of ${composite.name}.`, fix);
    return [];
  };
  const prefer = tag.options.get('prefer')?.value;
  const routes = tag.options.get('routes')?.value;
  return {
    data: dataOptionsOf(tag, findings),
    prefer: [
      ...new Set([
        ...(Array.isArray(prefer) ? prefer.flatMap((item) => piecesNamed(item.value, item)) : []),
        ...routing.obviousWinnersIn(composite),
      ]),
    ],
    routes: new Map(
      [...(routes instanceof Map ? routes : [])].flatMap(([key, choice]) =>
        piecesNamed(key, choice).map((part) => [part, dataOf(choice, findings) as string] as const),
      ),
    ),
  };
}

function nameOf({ name }: Part): string {
  return name;
}
