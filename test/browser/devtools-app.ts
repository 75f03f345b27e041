import { createQuery } from 'cellquery'
import { mountDevtools } from 'cellquery/devtools'

const violations = []
addEventListener('securitypolicyviolation', (event) => violations.push(event.violatedDirective))

Object.assign(window, { query: createQuery(), mountDevtools, violations })
