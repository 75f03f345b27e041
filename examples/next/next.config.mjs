const api = process.env.API_ORIGIN ?? 'http://127.0.0.1:4000'
const cached = !!process.env.CACHE_COMPONENTS

export default {
  ...(cached && { cacheComponents: true, partialPrefetching: true }),
  // A route that differs between the two set-ups has a file for each, as app/built does.
  pageExtensions: [cached ? 'cached.tsx' : 'plain.tsx', 'tsx', 'jsx'],
  env: { API_ORIGIN: api },
  rewrites: () => [{ source: '/api/:path*', destination: `${api}/api/:path*` }],
  // Otherwise Next.js takes the checkout's lock file for the root of the app.
  turbopack: { root: import.meta.dirname },
}
