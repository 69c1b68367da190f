// Preloaded into the gateway and its threads: their time of day is off by the seconds in a file.
import { readFileSync } from 'node:fs'

const realNow = Date.now
let shiftMs = 0

function readShift() {
  shiftMs = Number(readFileSync(process.env.FAULTS_CLOCK_FILE, 'utf8')) * 1000
}
readShift()
setInterval(readShift, 200).unref()

Date.now = () => realNow() + shiftMs
globalThis.Date = new Proxy(Date, {
  construct: (RealDate, given, target) =>
    Reflect.construct(RealDate, given.length > 0 ? given : [Date.now()], target),
})
