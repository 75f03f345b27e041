import { createQuery, defineQuery } from 'cellquery'
import { mountDevtools } from 'cellquery/devtools'

const violations = []
addEventListener('securitypolicyviolation', (event) => violations.push(event.violatedDirective))

Object.assign(window, { query: createQuery(), defineQuery, mountDevtools, violations })
