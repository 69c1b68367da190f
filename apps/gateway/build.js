import { execFileSync } from 'node:child_process'
import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { build } from 'esbuild'
import { LICENCES_FILE, licencesOf } from '../../scripts/licences.js'
import { steadySpreads } from './steady-spreads.js'

const prisma = createRequire(import.meta.url).resolve('prisma/build/index.js')
execFileSync(process.execPath, [prisma, 'generate', '--schema', '../../prisma/schema.prisma'], {
  stdio: 'inherit',
  // Generating needs no schema engine, but Prisma downloads one unless it is pointed at some program.
  env: { ...process.env, CHECKPOINT_DISABLE: '1', PRISMA_SCHEMA_ENGINE_BINARY: process.execPath },
})

const { dependencies } = JSON.parse(readFileSync('../../package.json', 'utf8'))
// These come as hundreds of small modules, which every scanning thread would load one by one at each start.
const BUNDLED = [
  'zod',
  'fastify-type-provider-zod',
  'htmlparser2',
  'chardet',
  'file-type',
  'image-size',
  'uuid',
  'tldts',
  'lru-cache',
  'nodemailer',
  'smtp-server',
]
rmSync('dist', { recursive: true, force: true })
const { metafile } = await build({
  entryPoints: {
    cli: 'src/cli/main.ts',
    'scan-worker': 'src/scanning/worker.ts',
    'database-keeper': 'src/database/keeper.ts',
    tools: 'src/tools.ts',
  },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
  // The bundled CommonJS modules need it.
  banner: {
    js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
  },
  plugins: [steadySpreads],
  sourcemap: true,
  metafile: true,
})
writeFileSync(`dist/${LICENCES_FILE}`, licencesOf(Object.keys(metafile.inputs)))
