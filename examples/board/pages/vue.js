import { QueryPlugin } from 'cellquery/vue'
import { createApp } from 'vue'
import { createClient } from '../common/client.js'
import Board from './board.vue'

createApp(Board).use(QueryPlugin, { query: createClient() }).mount('main')
