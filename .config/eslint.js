import path from 'node:path';
import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import tseslint from 'typescript-eslint';

const CORE = ['errors', 'inversify', 'declare', 'plan', 'dispatch', 'instances', 'app'];

/** A file of `lib/` belongs to the first of these that its path starts with, and imports from no later one. */
const LAYERS = [
  ...CORE.map((folder) => `core/${folder}/`),
  'index.',
  ...['node/scope/', 'node/config/', 'node/scan/', 'node/'],
  'testing/',
  ...[
    'drizzle/error.',
    'drizzle/versions.',
    'drizzle/database/',
    'drizzle/table/',
    'drizzle/repository/',
    'drizzle/relations/',
  ],
  'drizzle/',
  ...['cli/analyse/', 'cli/generate/', 'cli/'],
];
const LIB = path.join(import.meta.dirname, '../lib');

function whyNot(importer, imported) {
  const [from, to] = [importer, imported].map((file) => path.relative(LIB, file).replaceAll(path.sep, '/'));
  const layerOf = (file) => LAYERS.findIndex((layer) => file.startsWith(layer));
  if (layerOf(to) > layerOf(from)) return `Imports point one way: ${LAYERS.join(' <- ')}.`;
  if (from.startsWith('drizzle/')) {
    return /^(drizzle\/|(node\/)?index\.js$)/.test(to) ? undefined : 'Use only our public entry points.';
  }
  if (to.startsWith('drizzle/')) return 'Only lib/drizzle may load Drizzle.';
  return to === 'index.js' ? 'Import the file of the core that has it.' : undefined;
}

const layers = {
  create: (context) => ({
    'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration'({ source }) {
      if (!source?.value?.startsWith('.')) return;
      const message = whyNot(context.filename, path.resolve(path.dirname(context.filename), source.value));
      if (message) context.report({ node: source, message });
    },
  }),
};

/** Which packages a folder may not import. The last that matches a file holds. */
const PACKAGES = [
  ['lib/**', '^drizzle-orm', 'Only lib/drizzle may load Drizzle.'],
  [
    'lib/{core,testing}/**',
    '^(?!\\.|inversify$|reflect-metadata/lite$|js-tokens$)',
    'The core depends on its two peers and a tokenizer alone.',
  ],
  ['lib/core/{plan,dispatch}/**', '^(?!\\.|reflect-metadata/lite$)', 'This layer knows no container.'],
  [
    'lib/drizzle/**',
    '^(?!\\.|node:|inversify$|drizzle-orm(/pg-core)?$)',
    'The repositories use only the public entry points of their peers.',
  ],
];

export default defineConfig(
  globalIgnores(['.cache', 'dist', 'coverage', '.stryker-tmp', '**/fixtures/**/*.generated.ts']),
  js.configs.recommended,
  tseslint.configs.strictTypeChecked,
  {
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      'no-eval': 'error',
      'no-new-func': 'error',
      // A decorated class with no body is how a composite or an application is declared.
      '@typescript-eslint/no-extraneous-class': ['error', { allowEmpty: true, allowWithDecorator: true }],
      // Here an abstract class is an interface that is also an identifier, so any object may satisfy it.
      '@typescript-eslint/no-unsafe-class-instance-assignment': 'off',
      // It takes a contract such as `Find<T>`, which names `T` once, for a mistake.
      '@typescript-eslint/no-unnecessary-type-parameters': 'off',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  {
    files: ['lib/**'],
    plugins: { local: { rules: { layers } } },
    rules: {
      'local/layers': 'error',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      curly: ['error', 'multi-line'],
    },
  },
  ...PACKAGES.map(([folder, regex, message]) => ({
    files: [folder],
    rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] },
  })),
  {
    files: ['lib/drizzle/**'],
    rules: {
      // A class here may be only an identifier, or get its methods from a table.
      '@typescript-eslint/no-extraneous-class': 'off',
      'no-restricted-properties': [
        'error',
        ...['_', 'session', 'dialect'].map((property) => ({
          property,
          message: 'Drizzle does not document it.',
        })),
      ],
    },
  },
  {
    files: ['spec/**'],
    rules: {
      // Tests detach methods, and write async methods with nothing to await, on purpose.
      '@typescript-eslint/unbound-method': 'off',
      '@typescript-eslint/require-await': 'off',
      '@typescript-eslint/no-confusing-void-expression': 'off',
    },
  },
  {
    // These belong to no TypeScript project of this repository.
    files: ['**/*.{js,cjs,mjs}', '**/fixtures/**'],
    extends: [tseslint.configs.disableTypeChecked],
    rules: { 'no-undef': 'off' },
  },
);
