import { mount } from 'svelte'
import { createClient } from '../common/client.js'
import Board from './board.svelte'

mount(Board, { target: document.querySelector('main'), props: { query: createClient() } })
