export type { ProblemDetails } from '../core/http-error.js'
export { acrossTabs, type AcrossTabsOptions } from './across-tabs.js'
export { httpFetcher, type HttpFetcherOptions } from './http-fetcher.js'
export { live, type LiveEvent, type LiveOptions, type LiveSource } from './live.js'
