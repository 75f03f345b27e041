export interface Profile {
  name: string
  likes: number
  serial: number
}

/** A server needs the full URL. The browser goes through the rewrite in next.config.mjs. */
export async function api(path: string, init?: RequestInit): Promise<unknown> {
  const origin = typeof window === 'undefined' ? process.env.API_ORIGIN : ''
  const response = await fetch(origin + path, init)
  if (!response.ok) throw new Error(await response.text())
  return response.json()
}
