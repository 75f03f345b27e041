export default function Page() {
  return <h1>Pick a way to load a profile</h1>
}
