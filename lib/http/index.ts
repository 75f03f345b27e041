export type { ProblemDetails } from '../core/support/http-error.js'
export { acrossTabs, type AcrossTabsOptions } from './across-tabs/across-tabs.js'
export { httpFetcher, type HttpFetcherOptions } from './fetcher/http-fetcher.js'
export { live, type LiveEvent, type LiveOptions, type LiveSource } from './live/live.js'
