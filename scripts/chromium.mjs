import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { chromium } from 'playwright-core'

const NAMES = ['chromium', 'chromium-browser', 'google-chrome']

/** Starts the headless browser named by CHROMIUM_PATH, or else the first one on PATH. */
export function launchChromium(args = []) {
  const onPath = process.env.PATH.split(delimiter).flatMap((dir) => NAMES.map((n) => join(dir, n)))
  const executablePath = process.env.CHROMIUM_PATH ?? onPath.find((path) => existsSync(path))
  if (!executablePath) throw new Error('No Chromium found. Install it, or set CHROMIUM_PATH.')
  return chromium.launch({ executablePath, args: ['--disable-quic', ...args] })
}
