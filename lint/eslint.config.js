const js = require('@eslint/js');
const globals = require('globals');

module.exports = [
  js.configs.recommended,
  {
    languageOptions: {ecmaVersion: 2022, globals: globals.browser},
    rules: {
      'array-callback-return': 'error',
      'eqeqeq': ['error', 'always', {null: 'ignore'}],
      'no-eval': 'error',
      'no-implied-eval': 'error',
      'no-shadow': 'error',
      'no-var': 'error',
      'prefer-const': 'error',
      // Ids and notes come from anyone with the key, so no text may become markup.
      'no-restricted-properties': ['error', ...['innerHTML', 'outerHTML', 'insertAdjacentHTML'].map(
        (property) => ({property, message: 'Build elements with dom.js.'}))],
    },
  },
  {
    files: ['**/worker.js'],
    languageOptions: {sourceType: 'script', globals: globals.serviceworker},
  },
];
