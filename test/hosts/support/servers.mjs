import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { connect } from 'node:net'
import { until } from './until.mjs'

/** Serves HTTP on a free loopback port. */
export async function serve(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  const stop = () => new Promise((resolve) => server.close(resolve).closeAllConnections())
  return { port, url: `http://127.0.0.1:${port}`, stop }
}

/** Finds a loopback port for a program that cannot pick its own. */
export async function freePort() {
  const { port, stop } = await serve()
  await stop()
  return port
}

const running = new Set()
// A check that crashes or runs out of time must not leave its servers behind.
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')))
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1))

/** Starts a program, and waits until it listens on the loopback port `port`. */
export async function startProgram(command, args, port, env) {
  const stdio = ['ignore', 'ignore', 'inherit']
  const child = spawn(command, args, { env: { ...process.env, ...env }, stdio })
  await once(child, 'spawn')
  running.add(child)
  const exited = once(child, 'exit').then(() => running.delete(child))
  const stop = () => (child.kill('SIGKILL'), exited)
  try {
    await until(() => {
      if (!running.has(child)) throw new Error(`${command} ended before it listened`)
      return isListening(port)
    })
  } catch (error) {
    await stop()
    throw error
  }
  return { child, url: `http://127.0.0.1:${port}`, stop }
}

async function isListening(port) {
  const socket = connect(port, '127.0.0.1')
  try {
    await once(socket, 'connect')
    return true
  } catch {
    return false
  } finally {
    socket.destroy()
  }
}
