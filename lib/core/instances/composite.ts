import { type Class, prototypeOf } from '../declare/classes.js';
import type { Host } from '../declare/tokens.js';
import { behind, deferred, isDeferred } from '../dispatch/deferred.js';
import {
  FixedSource,
  type FragmentSource,
  scopedSource,
  selectingSource,
} from '../dispatch/fragment-source.js';
import { refuseUnintercepted } from '../dispatch/unintercepted.js';
import { CompositeError, fail, problemsOf } from '../errors/composite-error.js';
import { nameWith } from '../errors/wording.js';
import type { Resolver } from '../inversify/request.js';
import { assertFragment } from '../plan/members.js';
import type { Composition, Link, Reference, ServiceDefinition } from '../plan/model.js';
import { inputsOf, interceptorsOf, makeInstance } from './instance.js';
import type { BuildContext } from './service-lookup.js';
import type { ServiceView, Hosted } from './service-view.js';
import type { Steps } from './steps.js';
import { hostedBy, stopAll } from './stop.js';

/** In the order in which `makeComposite` takes them: its own, its shared fragments, and its hosted fragments' own. */
export function inputsOfComposite(service: ServiceDefinition, { links, hosted }: Composition): Reference[] {
  return [...inputsOf(service), ...[...links.values()].filter(isInjected), ...hosted.flatMap(inputsOf)];
}

/** Makes a composite's own fragments, and then the composite. If that fails, it stops those that had started. */
export function* makeComposite(
  view: ServiceView,
  service: ServiceDefinition,
  values: unknown[],
  context: BuildContext,
): Steps<object> {
  const { type, label, entry } = service;
  const composition = service.composition as Composition;
  const own = values.splice(0, inputsOf(service).length);
  const injected = new Map<Link, unknown>();
  for (const link of composition.links.values()) if (isInjected(link)) injected.set(link, values.shift());

  const hosted = new Map<ServiceDefinition, object>();
  let composite: object | undefined;
  try {
    let host: Host | undefined;
    for (const fragment of composition.hosted) {
      host ??= hostOf(service, () => composite);
      const inputs = values.splice(0, inputsOf(fragment).length);
      hosted.set(
        fragment,
        (yield makeInstance(view, fragment, inputs, { ...context, host, entry })) as object,
      );
    }
    const sources = new Map<Class, FragmentSource>();
    for (const [contract, link] of composition.links) {
      const fragment = injected.get(link) ?? (link.key && hosted.get(link.key.service));
      sources.set(
        contract,
        link.select
          ? sourceForRoute(view, link, context.resolver, hosted)
          : sourceFor(view, link, fragment, label),
      );
    }
    const { replacements } = view.runtime;
    const wiring = {
      type,
      composition,
      sources,
      interceptors: interceptorsOf(view, service, own),
      replacements,
    };
    composite = (yield makeInstance(view, service, own, { ...context, wiring })) as object;
  } catch (error) {
    const [first, ...others] = yield* stopAll(hosted);
    if (!first) throw error;
    const failure = problemsOf(error, 'START_FAILED', `${label} failed to start`);
    throw new CompositeError([...failure, first, ...others] as never, `Cannot build ${label}`);
  }
  if (hosted.size > 0) hostedBy.set(composite, hosted);
  return composite;
}

function isInjected({ select, key }: Link): boolean {
  return !select && key?.service.scope !== 'composite';
}

function sourceFor(
  { runtime }: ServiceView,
  link: Link,
  fragment: unknown,
  composite: string,
): FragmentSource {
  if (isDeferred(fragment)) {
    return scopedSource(
      link,
      () => behind(fragment),
      Object.getPrototypeOf(fragment) as object,
      runtime.replacements,
    );
  }
  if (!link.key) refuseUnintercepted(fragment);
  assertFragment(fragment, link.id, () => `The fragment for ${nameWith(link.id, link.name)} in ${composite}`);
  return new FixedSource(link, fragment as object, runtime.replacements);
}

function sourceForRoute(
  view: ServiceView,
  { id, select }: Link,
  resolver: Resolver,
  hosted: Hosted,
): FragmentSource {
  const samples = view.index
    .keys(id)
    .map(
      ({ service }) =>
        hosted.get(service) ?? view.runtime.lifecycle.instanceOf(service) ?? prototypeOf(service.type),
    );
  return selectingSource(
    select as NonNullable<Link['select']>,
    view.candidatesOf(id, resolver, hosted),
    samples,
  );
}

function hostOf({ type, label, composition }: ServiceDefinition, built: () => object | undefined): Host {
  const what = `host.service was used while ${label} was still being built.`;
  const service = (): object =>
    built() ?? fail('CYCLE', `${what}\nUse it in a method, not in a constructor or @postConstruct.`);
  let early: object | undefined;
  return {
    type,
    settings: composition?.settings,
    get service(): object {
      return built() ?? (early ??= deferred(type, service));
    },
  };
}
