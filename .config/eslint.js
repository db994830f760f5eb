import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** A layer of `lib/` imports only from those before it. */
const layers = [
  'errors',
  'inversify',
  'declare',
  'plan',
  'dispatch',
  'instances',
  'app',
  'scope',
  'config',
  'scan',
  'node',
  'testing',
  'drizzle',
  'analyse',
  'generate',
  'cli',
];
const core = layers.slice(0, layers.indexOf('scope'));

function importRules(layer, index) {
  const patterns = [
    {
      regex: `^(\\.\\./)+(${[...layers.slice(index + 1), 'index\\.js'].join('|')})(/|$)`,
      message: `Imports point one way: ${layers.join(' <- ')}.`,
    },
  ];
  if (core.includes(layer) || layer === 'testing') {
    patterns.push({
      regex: '^(?!\\.|inversify$|reflect-metadata/lite$|js-tokens$)',
      message: 'The core depends on its two peers and a tokenizer alone.',
    });
  }
  if (layer === 'drizzle') {
    patterns[0] = {
      regex: '^(?!\\./|\\.\\./(node/)?index\\.js$|node:|inversify$|drizzle-orm(/pg-core)?$)',
      message: 'The repositories use only public entry points: ours, and those of their peers.',
    };
  } else patterns.push({ regex: '^drizzle-orm|/drizzle/', message: 'Only lib/drizzle may load Drizzle.' });
  if (layer === 'plan' || layer === 'dispatch') {
    patterns.push({ regex: '^inversify$', message: 'This layer knows no container.' });
  }
  return { files: [`lib/${layer}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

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
    rules: { '@typescript-eslint/explicit-module-boundary-types': 'error', curly: ['error', 'multi-line'] },
  },
  ...layers.map(importRules),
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
