import type { ReactNode } from 'react'
// The extension lets Node load this file too, since `next` has no `exports` map.
// @ts-ignore: `next` is an optional peer, which this package is built without.
import { useServerInsertedHTML as untyped } from 'next/navigation.js'

/** On the server, Next.js calls `render` before each chunk of HTML and sends the result ahead of it. */
export const useServerInsertedHTML: (render: () => ReactNode) => void = untyped
