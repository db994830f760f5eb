import type { ts } from 'ts-morph';
import { decoratorsOn, lastNameIn } from '../../analyse/declarations.js';
import type { Sources } from '../../analyse/sources.js';
import type { Identifier, Model, Part } from '../model.js';
import { exportNames } from '../names.js';
import { outputsOf, type Target } from '../target.js';
import { Addresses } from './addresses.js';
import { findCandidates } from './candidates.js';
import { importersOf, warnOfCycles } from './cycles.js';
import { fragmentsOf, warnOfNamesakes, warnOfUnmarked } from './fragments.js';
import { findImplementations, type Implementation } from './implementations.js';
import { membersOf } from './members.js';
import { Parts } from './parts.js';
import { compositeOptionsOf, dataOptionsOf } from './tag-options.js';
import type { Tag } from './tags.js';
import { warnOfTypeArguments } from './type-arguments.js';
import { typeParametersOf } from './type-parameters.js';

/** Works out what to declare. The model is fit to print only if this adds no error to the findings. */
export function readModel(sources: Sources, target: Target): Model {
  const { checker, findings } = sources;
  const addresses = new Addresses(sources);
  const parts = new Parts(sources, addresses);
  const { interfaces, classes } = findCandidates(sources);

  const compositeTags = new Map<ts.Symbol, Tag>();
  for (const { node, symbol, tags } of interfaces) {
    parts.add(symbol);
    for (const tag of tags) {
      if (symbol.valueDeclaration && parts.found.get(symbol)?.handWritten !== false) {
        findings.error(
          tag,
          `${node.name.text} is a class as well.`,
          `Put @${tag.name} on the class, as a decorator.`,
        );
      } else if (tag.name === 'Contract') dataOptionsOf(tag, findings);
      else if (compositeTags.has(symbol)) {
        findings.error(tag, `${node.name.text} has this tag twice.`, 'Keep one.');
      } else compositeTags.set(symbol, tag);
    }
  }

  const implementations = findImplementations(sources, parts, classes, target.suffix);
  const served = new Map<Part, Implementation[]>();
  for (const one of implementations) {
    if (one.handWritten || addresses.of(one.symbol)) {
      served.set(one.contract, [...(served.get(one.contract) ?? []), one]);
    }
  }

  const generated = [...parts.found.values()].filter(({ handWritten }) => !handWritten);
  const identifiers = generated.map((part): Identifier => {
    const tag = compositeTags.get(part.symbol);
    return {
      part,
      typeParameters: typeParametersOf(checker, addresses, part.symbol),
      ...membersOf(sources, addresses, part, served.get(part) ?? []),
      composite: tag && compositeOptionsOf(sources, part, tag),
    };
  });

  const unserved = identifiers.flatMap(({ part, members }) =>
    members.length > 0 && !served.has(part) ? part : [],
  );
  const fragments = fragmentsOf(implementations, new Set(unserved), addresses, findings);
  const names = exportNames([...generated, ...fragments], sources.folder);

  // A decorated class serves the contract in its decorator, with or without an implements clause.
  const decorated = new Set(
    classes
      .flatMap(({ node }) => decoratorsOn(checker, node, 'Fragment'))
      .flatMap((call) => call.arguments.slice(0, 1).map(lastNameIn)),
  );
  const hasDecorated = (part: Part): boolean =>
    decorated.has(names.get(part) ?? part.name) || !!served.get(part)?.some(({ handWritten }) => handWritten);
  const withRole = new Set(fragments.flatMap(({ roles }) => roles.map(({ contract }) => contract)));
  const isServed = (part: Part): boolean => withRole.has(part) || hasDecorated(part);
  warnOfUnmarked(sources, addresses, parts, classes, { unserved, isServed, suffix: target.suffix });
  warnOfTypeArguments(sources, identifiers, fragments, hasDecorated);

  const implementers = new Set(implementations.map(({ symbol }) => symbol));
  const idle = classes.filter(({ symbol }) => !implementers.has(symbol));
  warnOfNamesakes(idle, unserved, target.suffix, findings);
  warnOfCycles(
    sources,
    target.out,
    fragments.flatMap(({ address }) => address.file ?? []),
  );
  return {
    identifiers,
    fragments,
    names,
    dependents: importersOf(sources, outputsOf(target)),
  };
}
