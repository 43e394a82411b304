// Bundles the pages' scripts and styles into dist/browser, with the licences of the libraries inside them.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

// GraphiQL's style sheet is mostly embedded fonts. The system's serve as well.
const withoutFonts = {
  name: 'without-fonts',
  setup: ({ onLoad }) =>
    onLoad({ filter: /node_modules.*\.css$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(/@font-face\s*\{[^}]*\}/g, ''),
      loader: 'css',
    })),
};

const { metafile } = await build({
  absWorkingDir: process.cwd(),
  entryPoints: {
    explorer: 'src/browser/explorer/main.ts',
    graphiql: 'src/browser/explorer/graphiql.tsx',
    status: 'src/browser/status/main.ts',
    'order-form': 'src/browser/order-form/main.tsx',
  },
  outdir: 'dist/browser',
  bundle: true,
  minify: true,
  target: 'es2022',
  legalComments: 'none',
  banner: { js: '/* For the licences of bundled libraries, see LICENSES.txt beside this file. */' },
  metafile: true,
  plugins: [withoutFonts],
  logLevel: 'error',
});
copyFileSync('src/browser/logo.svg', 'dist/browser/logo.svg');

const folders = Object.keys(metafile.inputs).flatMap((file) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []);
const notices = [...new Set(folders)].sort().map((folder) => {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  return `${name} ${version} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8') : ''}`;
});
writeFileSync('dist/browser/LICENSES.txt', notices.join('\n\n'));
