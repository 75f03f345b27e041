'use client'

export { QueryProvider, type QueryProviderProps } from './query-provider.js'
