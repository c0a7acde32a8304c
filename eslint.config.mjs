import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import noImportCircles from './scripts/lint/no-import-circles.mjs';

// What each folder of src/ may import, besides itself and base/. Imports only run downwards.
const belowPlan = ['connectors', 'io', 'closure', 'records', 'config'];
const layers = {
  submit: ['engine', 'closure', 'config'],
  api: ['ui', 'engine', 'task', 'optimizer', 'plan', ...belowPlan],
  ui: ['engine', 'optimizer', 'config'],
  engine: ['task', 'plan', ...belowPlan],
  task: ['optimizer', 'plan', ...belowPlan],
  optimizer: ['io', 'closure', 'records'],
  plan: belowPlan,
  connectors: ['io', 'closure', 'records', 'config'],
  io: ['records', 'config'],
  closure: ['records'],
  records: ['config'],
  config: [],
  base: [],
};

function layerRule(files, prefix, allowed) {
  const banned = [...Object.keys(layers), 'repl'].filter((layer) => !allowed.includes(layer));
  const message = `This folder may import only ${allowed.join(', ')}: see docs/architecture.md.`;
  const path = `/^${prefix}(${banned.join('|')})(\\u002F|$)/`;
  const selectors = [
    `:matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration)[source.value=${path}]`,
    `CallExpression[callee.name='require'][arguments.0.value=${path}]`,
  ];
  const restrictions = selectors.map((selector) => ({ selector, message }));
  return { files, rules: { 'no-restricted-syntax': ['error', ...restrictions] } };
}

// The groups of two folders, lowest first. Each imports only those before it.
const groups = {
  api: 'common driver status files lineage shared rdd spark-context',
  closure: 'common source inspect packages behaviour classes recording graph set-up capture index',
};

function groupRules([folder, names]) {
  const message = 'This group may import only those below it: see docs/architecture.md.';
  return names
    .split(' ')
    .slice(0, -1)
    .map((group, position) => {
      const above = names.split(' ').slice(position + 1);
      const regex = `^(\\.\\./)+(${above.join('|')})(/|$)`;
      return {
        files: [`src/${folder}/${group}/**`],
        rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] },
      };
    });
}

const up = '(\\.\\.\\u002F)+';

export default tseslint.config(
  { ignores: ['dist/', 'test/fixtures/', 'src/io/scan/kernels/*.ts'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      // Heavy modules load with require() at their first use, which keeps start-up short.
      '@typescript-eslint/no-require-imports': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['src/**/*.{ts,tsx}', 'repl/**/*.ts'],
    rules: { '@typescript-eslint/explicit-module-boundary-types': 'error' },
  },
  {
    files: ['src/**/*.{ts,tsx}'],
    plugins: { local: { rules: { 'no-import-circles': noImportCircles } } },
    // A graph of values is written and read by recursion: a function holds objects, which hold classes.
    rules: { 'local/no-import-circles': ['error', ['src/closure/graph']] },
  },
  Object.entries(layers).map(([layer, allowed]) =>
    layerRule([`src/${layer}/**`], up, [layer, ...allowed, 'base']),
  ),
  Object.entries(groups).flatMap(groupRules),
  layerRule(['repl/**'], `${up}src\\u002F`, ['repl', 'submit', 'base']),
);
