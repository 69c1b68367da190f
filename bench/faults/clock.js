import {
  chmodSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'

const findFaketime = () =>
  readdirSync('/usr/lib')
    .map((name) => join('/usr/lib', name, 'faketime/libfaketime.so.1'))
    .find(existsSync)

/** Postern starts PostgreSQL through `sh`, and hands it no variable but PATH. So this `sh` comes first there. */
const shellWith = (library, folder) => `#!/bin/sh
echo $$ >> '${folder}/shells'
export LD_PRELOAD='${library}' FAKETIME_TIMESTAMP_FILE='${folder}/shift'
export FAKETIME_CACHE_DURATION=1 FAKETIME_DONT_FAKE_MONOTONIC=1
exec /bin/sh "$@"
`

function writeOpenly(path, text, mode) {
  writeFileSync(`${path}.new`, text)
  chmodSync(`${path}.new`, mode)
  renameSync(`${path}.new`, path)
}

/** The time of day of the processes that are started with `env`. The machine's clock is never touched. */
export function createClock() {
  // Apart from the run's private folder, since PostgreSQL may run as another user.
  const folder = mkdtempSync(join(tmpdir(), 'postern-clock-'))
  chmodSync(folder, 0o755)
  const shift = (seconds) => writeOpenly(join(folder, 'shift'), `+${seconds}\n`, 0o644)
  shift(0)
  const library = findFaketime()
  writeOpenly(join(folder, 'shells'), '', 0o622)
  if (library) writeOpenly(join(folder, 'sh'), shellWith(library, folder), 0o755)
  return {
    shift,
    reachesDatabase: Boolean(library),
    env: {
      PATH: `${folder}${delimiter}${process.env.PATH}`,
      NODE_OPTIONS: `--import=${new URL('./shifted-date.js', import.meta.url)}`,
      FAULTS_CLOCK_FILE: join(folder, 'shift'),
    },
    close() {
      // libfaketime leaves these behind each shell.
      for (const pid of readFileSync(join(folder, 'shells'), 'utf8').match(/\d+/g) ?? [])
        for (const name of ['faketime_shm', 'sem.faketime_sem'])
          rmSync(`/dev/shm/${name}_${pid}`, { force: true })
      rmSync(folder, { recursive: true })
    },
  }
}
