const api = process.env.API_ORIGIN ?? 'http://127.0.0.1:4000'

export default {
  // Either one turns on 'use cache', which app/built uses.
  ...(process.env.CACHE_COMPONENTS
    ? { cacheComponents: true, partialPrefetching: true }
    : { experimental: { useCache: true } }),
  env: { API_ORIGIN: api },
  rewrites: () => [{ source: '/api/:path*', destination: `${api}/api/:path*` }],
  // Otherwise Next.js takes the checkout's lock file for the root of the app.
  turbopack: { root: import.meta.dirname },
}
