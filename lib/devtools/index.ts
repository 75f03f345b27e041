export { mountDevtools, type DevtoolsOptions } from './mount-devtools.js'
