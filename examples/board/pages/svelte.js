import { mount } from 'svelte'
import { createClient } from '../shared/client.js'
import Board from './board.svelte'

mount(Board, { target: document.querySelector('main'), props: { query: createClient() } })
