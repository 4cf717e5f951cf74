import js from '@eslint/js';
import vitest from '@vitest/eslint-plugin';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

export default defineConfig(
  { ignores: ['dist', 'results', '**/*.generated.ts', 'scenarios/protocols/*.js'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.{ts,tsx}'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  { files: ['src/playground/page/**', 'test/**/playground*'], languageOptions: { globals: globals.browser } },
  {
    // A run must depend on its scenario alone, and must also work in a browser.
    files: ['src/{simulation,schemes,station,beamforming,backhaul,radio,math,kernel}/**/*.ts'],
    // Its Math is compiled into the WebAssembly.
    ignores: ['src/beamforming/solver/assembly/**'],
    rules: {
      'no-restricted-globals': ['error', 'Date', 'performance', 'setTimeout', 'Promise', 'process', 'Buffer'],
      'no-restricted-properties': [
        'error',
        { object: 'Math', property: 'random' },
        ...'exp expm1 log log1p log2 log10 sin cos tan asin acos atan atan2 sinh cosh tanh cbrt'
          .split(' ')
          .map((property) => ({
            object: 'Math',
            property,
            message: 'Browsers round it differently. Use kernel/exp-log.ts or kernel/trigonometry.ts.',
          })),
      ],
    },
  },
  {
    // Powers round differently from one version of Node to the next. Those of 2, written out, are exact.
    files: ['src/{study,simulation,scenario,schemes,station,beamforming,backhaul,radio,math,kernel}/**/*.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        ...[
          "BinaryExpression[operator='**']:not([left.value=2][right.raw=/^[0-9]+$/])",
          "AssignmentExpression[operator='**=']",
          "MemberExpression[object.name='Math'][property.name='pow']",
        ].map((selector) => ({ selector, message: 'Use pow or square of kernel/pow.ts.' })),
      ],
    },
  },
  {
    // An assertion that can be skipped, or that is never finished, cannot fail.
    files: ['test/**/*.ts'],
    plugins: { vitest },
    rules: {
      'vitest/expect-expect': ['error', { assertFunctionNames: ['expect', 'expect*', 'refusal', '*.exits'] }],
      'vitest/no-conditional-expect': 'error',
      'vitest/no-focused-tests': 'error',
      'vitest/valid-expect': ['error', { maxArgs: 2 }],
    },
  },
);
