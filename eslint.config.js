import js from '@eslint/js';
import tseslint from 'typescript-eslint';

const forbidImports = (files, regex, message, allowTypeImports = false) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message, allowTypeImports }] }] },
});

// The folders of station/, lowest first. Each may import only those before it.
const STATION_LAYERS =
  'common espruino-rules charts analysis layout deployment keys trace links radio health plan legacy mesh epoch events lab rehearsal flash pcap sim record mqtt paper hil web live experiment cli'.split(
    ' ',
  );

// These are handed the epoch loop's objects, and so may name their types.
const PARTS_OF_THE_LOOP = ['health', 'plan', 'legacy', 'mesh'];

const stationLayers = STATION_LAYERS.map((layer, at) =>
  forbidImports(
    [`station/${layer}/**`],
    `^(\\.\\./)+(${['firmware', 'scripts', ...STATION_LAYERS.slice(at + 1)].join('|')})/`,
    `station/${layer} imports only shared/ and the layers below it; bundles are loaded, not imported.`,
    PARTS_OF_THE_LOOP.includes(layer),
  ),
);

export default tseslint.config(
  { ignores: ['dist', '.cache', 'test/fixtures'] },
  js.configs.recommended,
  ...tseslint.configs.recommended,
  { rules: { eqeqeq: 'error', 'no-undef': 'off' } },
  {
    files: ['{shared,firmware,station,scripts}/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
    },
  },
  forbidImports(['shared/**'], '^[^.]|/(firmware|station)/', 'shared/ imports nothing but itself.'),
  forbidImports(['firmware/**'], '^[^.]|/station/', 'firmware/ imports only itself and shared/.'),
  forbidImports(['station/**'], '/firmware/', 'station/ loads built bundles; it never imports firmware/.'),
  ...stationLayers,
);
