import type { Fragment, Model, Piece } from '../model.js';
import { stringLiteral } from './literals.js';
import type { Module } from './statements.js';

const ON_STALENESS = `// The compiler refuses a line below when the source has changed in a way that this module must follow.
// Run "inversify-composite generate" again.`;

/**
 * Types that stop compiling when the module is stale. They add to what the calls of `Contract` and
 * `Fragment` check, and are ambient, so they leave nothing in the JavaScript or the declaration file.
 */
export function printStalenessChecks({ identifiers, fragments, fits }: Model, module: Module): string[] {
  const { imports, refer } = module;
  const [none, fit, keys, changed, list] = ['Unchanged', 'Fits', 'Keys', 'Changed', 'upToDate'].map((wish) =>
    imports.local(wish),
  ) as [string, string, string, string, string];
  const exclude = imports.global(['Exclude']);
  const instanceOf = (piece: Piece): string => `typeof ${refer(piece)}.prototype`;
  const classOf = ({ address }: Fragment): string => `typeof ${imports.value(address)}`;

  const members = identifiers.map(({ part, members, excerpts, finders, hasUnrouted }) => {
    const known = [
      ...members.map(({ key }) =>
        typeof key === 'string' ? stringLiteral(key) : `typeof ${imports.type(key)}`,
      ),
      ...finders.filter((name) => !members.some(({ key }) => key === name)).map(stringLiteral),
      ...[...part.parts, ...excerpts].map((piece) => `keyof ${instanceOf(piece)}`),
    ];
    const difference = `${changed}<${instanceOf(part)}, ${known.join(' | ') || 'never'}>`;
    return `${none}<${hasUnrouted ? `${exclude}<${difference}, symbol>` : difference}>`;
  });
  const concrete = fragments.map(
    (fragment) => `${fit}<${classOf(fragment)}, new (...args: never) => unknown>`,
  );
  const types = fits.map(
    ({ composite, fragment, keys }) =>
      `${fit}<${classOf(fragment)}.prototype, ${imports.global(['Pick'])}<${instanceOf(composite)}, ${keys.map(stringLiteral).join(' | ')}>>`,
  );
  return [
    ON_STALENESS,
    `declare type ${none}<Member extends 'stale: run generate again'> = Member;`,
    `declare type ${fit}<Actual extends Wanted, Wanted> = Actual;`,
    `declare type ${keys}<Key> = Key extends string | number ? \`\${Key}\` : Key;`,
    `declare type ${changed}<Type, Known> =`,
    `  | ${exclude}<${keys}<keyof Type>, ${keys}<Known>>`,
    `  | ${exclude}<${keys}<Known>, ${keys}<keyof Type>>`,
    `  | (Type extends ((...args: never) => unknown) | (new (...args: never) => unknown) ? 'a signature' : never);`,
    `declare const ${list}: [`,
    ...[...members, ...concrete, ...types].map((check) => `  ${check},`),
    '];',
  ];
}
