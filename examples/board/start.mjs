import { startBoard } from './server/app.mjs'

const wanted = process.env.PORT
const { url } = await startBoard(Number(wanted ?? 4173)).catch((error) => {
  if (error.code !== 'EADDRINUSE' || wanted) throw error
  return startBoard(0)
})
console.log(`The issue board is at ${url}`)
