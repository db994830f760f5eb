import fc from 'fast-check';
import { deepEqual } from 'node:assert/strict';
import { Compose, CompositeError, CompositeService, Contract, Fragment } from 'inversify-composite';
import { inBothModes } from '../../start.js';

const MEMBERS = ['a', 'b', 'c'];

interface Node {
  composite: boolean;
  /** Listed by a contract, or written on a composite. */
  members: string[];
  parts: number[];
  prefer: number[];
}

const picks = fc.uniqueArray(fc.nat(7), { maxLength: 3 });

/** Each node is made of earlier ones. The last is the composite under test, and only it has `prefer`. */
const hierarchies = fc
  .array(
    fc.record({
      composite: fc.boolean(),
      members: fc.subarray(MEMBERS, { maxLength: 2 }),
      parts: picks,
      prefer: picks,
    }),
    {
      minLength: 3,
      maxLength: 8,
      size: 'max',
    },
  )
  .map((nodes): Node[] =>
    nodes.map((node, index) => {
      const parts = index === 0 ? [] : [...new Set(node.parts.map((part) => part % index))];
      if (index < nodes.length - 1) return { ...node, parts, prefer: [] };
      const all = [...new Set([index - 1, index - 2, ...parts])];
      return {
        composite: true,
        members: node.members.slice(1),
        parts: all,
        prefer: node.prefer.filter((part) => all.includes(part)),
      };
    }),
  );

/** The routing rules: the nodes whose claim to `member` stands. More than one is a clash. */
function model(nodes: Node[], member: string) {
  const within = (index: number): number[] => [index, ...(nodes[index]?.parts.flatMap(within) ?? [])];
  const claims = [...new Set(within(nodes.length - 1))].filter((index) =>
    nodes[index]?.members.includes(member),
  );
  const standing = claims.filter(
    (claim) => !claims.some((other) => other !== claim && within(other).includes(claim)),
  );
  return (nodes.at(-1)?.prefer ?? []).reduce((left, favourite) => {
    const favoured = left.filter((claim) => within(favourite).includes(claim));
    return favoured.length > 0 ? favoured : left;
  }, standing);
}

type Service = Record<string, (() => number) | undefined>;

function declare(nodes: Node[]) {
  const types: (abstract new () => object)[] = [];
  const fragments: object[] = [];
  nodes.forEach(({ composite, members, parts, prefer }, index) => {
    const typesAt = (indexes: number[]) =>
      types
        .filter((_, at) => indexes.includes(at))
        .sort((x, y) => indexes.indexOf(types.indexOf(x)) - indexes.indexOf(types.indexOf(y)));
    const methods = (keys: string[]) => Object.fromEntries(keys.map((key) => [key, () => index]));
    abstract class Type extends Compose(...typesAt(parts)) {}
    if (composite) {
      CompositeService({ prefer: typesAt(prefer) })(Type);
      Object.assign(Type.prototype, methods(members));
    } else {
      Contract(...members)(Type as never);
      // A fragment has every member, so one that captured another contract's would show.
      class Implementation {}
      Object.assign(Implementation.prototype, methods(MEMBERS));
      Fragment(Type)(Implementation);
      fragments.push(Implementation);
    }
    types.push(Type);
  });
  return { root: types.at(-1) as abstract new () => Service, fragments };
}

inBothModes('random hierarchies are routed as the model of the rules says', async (t, launch) => {
  const outcomes = { routed: 0, clashed: 0 };
  await fc.assert(
    fc.asyncProperty(hierarchies, async (nodes) => {
      const { root, fragments } = declare(nodes);
      const winners = MEMBERS.map((member) => model(nodes, member));
      const clashes = winners.filter((standing) => standing.length > 1).map(() => 'MEMBER_CLASH');
      const actual = await launch(fragments, root).then(
        (app) => MEMBERS.map((member) => app.get(root)[member]?.()),
        (error: unknown) => (error as CompositeError).problems.map(({ code }) => code),
      );
      deepEqual(actual, clashes.length > 0 ? clashes : winners.map(([winner]) => winner));
      outcomes[clashes.length > 0 ? 'clashed' : 'routed']++;
    }),
    { seed: 20261220, numRuns: 250 },
  );
  t.true(outcomes.routed > 50 && outcomes.clashed > 20, JSON.stringify(outcomes));
});
