import Link from 'next/link'
import type { ReactNode } from 'react'
import { Providers } from './providers'

const PAGES = ['awaited', 'pending', 'no-prefetch', 'static', 'built']

export const metadata = { title: 'cellquery in Next.js', icons: 'data:,' }

export default function Layout({ children }: { children: ReactNode }) {
  return (
    <html lang="en">
      <body style={{ font: '16px/1.5 system-ui', margin: '2rem' }}>
        <Providers>
          <nav style={{ display: 'flex', gap: '1rem' }}>
            {PAGES.map((page) => (
              <Link key={page} href={`/${page}`}>
                {page}
              </Link>
            ))}
          </nav>
          <main>{children}</main>
          <footer>Each answer has a serial number, so a second request shows.</footer>
        </Providers>
      </body>
    </html>
  )
}
