import { lockFiles, type PackageManager } from '../../../packages/cli/src/install/package-manager.ts'
import type { Choices } from '../../../packages/cli/src/template/origin.ts'
import { nativeModules } from './manifest.ts'

interface Dialect {
  /** Installs exactly what the lock file says. */
  ci: string
  /** Removes the development dependencies. */
  prune: string
  exec: string
  /** Its own settings, by file name. */
  files: Record<string, string>
  /** Puts the command itself on a machine that has only Node.js and npm. */
  setup?: string
}

const pnpmBuilds = `# The dependencies whose install scripts may run.\nallowBuilds:\n${nativeModules.map((name) => `  ${name}: true\n`).join('')}`

const dialects: Record<PackageManager, Dialect> = {
  npm: {
    ci: 'npm ci',
    prune: 'npm prune --omit=dev',
    exec: 'npx',
    files: {
      '.npmrc':
        "# Keeps the registry's address out of the lock file, so that it works with any mirror.\nomit-lockfile-registry-resolved=true\n",
    },
  },
  pnpm: {
    ci: 'pnpm install --frozen-lockfile',
    prune: 'pnpm prune --prod',
    exec: 'pnpm exec',
    // pnpm refuses to install a script that it has not been told about, and telemetry brings this one.
    files: { 'pnpm-workspace.yaml': `${pnpmBuilds}  protobufjs: false\n` },
    setup: 'npm install --global pnpm',
  },
  yarn: {
    ci: 'yarn install --frozen-lockfile',
    prune: 'yarn workspaces focus --production || yarn install --frozen-lockfile --production',
    exec: 'yarn run',
    files: {
      '.yarnrc':
        '# Yarn 1 takes the newest release of a package whatever Node.js it asks for, and would then refuse it.\nignore-engines true\n',
      '.yarnrc.yml': 'nodeLinker: node-modules\n',
    },
    // Neither Yarn takes the other's lock file as it is, and images and runners come with Yarn 1 or with none.
    setup: `npm install --global --force "$(grep -q 'lockfile v1' yarn.lock && echo yarn@1 || echo @yarnpkg/cli-dist@4)"`,
  },
  bun: {
    ci: 'bun install --frozen-lockfile',
    prune: 'rm -rf node_modules && bun install --frozen-lockfile --production',
    exec: 'bun run',
    files: {},
    setup: 'npm install --global bun',
  },
}

/** As the first release had them. Its commands were for Yarn 1 alone. */
const firstDialects: typeof dialects = {
  ...dialects,
  pnpm: { ...dialects.pnpm, files: { 'pnpm-workspace.yaml': pnpmBuilds } },
  yarn: { ...dialects.yarn, prune: 'yarn install --frozen-lockfile --production', setup: '' },
}

const noScripts = `# npm would run node-gyp for better-sqlite3, which brings its binaries, and fail where there is no compiler.
# Remove this line if you add a package that needs its install script, or a pre or post script of your own.
ignore-scripts=true
`

export function settingsFiles(
  { packageManager, node }: Pick<Choices, 'packageManager' | 'node'>,
  isFirstRelease: boolean,
): Record<string, string> {
  const { files } = (isFirstRelease ? firstDialects : dialects)[packageManager]
  // The npm that comes with Node.js 22 knows nothing of allowScripts, and has no setting for one package.
  const isBuilt = packageManager !== 'npm' || node < 22 || isFirstRelease
  return isBuilt ? files : { '.npmrc': files['.npmrc'] + noScripts }
}

/** Rewrites the npm commands in a README, a Dockerfile or a workflow for another package manager. */
export function translateCommands(text: string, manager: PackageManager, isFirstRelease = false): string {
  if (manager === 'npm') return text
  const { ci, prune, exec, files, setup } = (isFirstRelease ? firstDialects : dialects)[manager]
  const ownFiles = Object.keys(files).map((name) => ` ${name}`)
  const translated = text
    .replace(/\bnpm (?:run ([\w:-]+)|(test|start)\b)(?: --(?= ))?/g, `${manager} run $1$2`)
    .replace(/\bnpm (?:install|i) (?=[\w@.-])/g, `${manager} add `)
    .replace(/\bnpm install\b/g, `${manager} install`)
    .replace(/\bnpm prune --omit=dev\b/g, prune)
    .replace(/\bnpx /g, `${exec} `)
    .replaceAll('package-lock.json', lockFiles[manager])
    .replace(/^(COPY .*?) \.npmrc/gm, `$1${ownFiles.join('')}`)
    // setup-node's cache needs the package manager to be there before Node.js is.
    .replace(/^ *cache: npm\n/gm, (line) => (setup ? '' : line.replace('npm', manager)))
  const prepared = setup ? translated.replace(/^(RUN | *- run: )npm ci\b/gm, `$1${setup}\n$&`) : translated
  return prepared.replace(/\bnpm ci\b/g, ci)
}
