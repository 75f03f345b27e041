import { Component, Suspense, type ReactNode } from 'react'
import { describe } from '../../common/api.js'

/** Shows a placeholder while its children load, and an error with a retry if they cannot. */
export class Boundary extends Component<{ what: string; children: ReactNode }> {
  override state: { message?: string | undefined } = {}

  static getDerivedStateFromError(error: unknown) {
    return { message: describe(error) }
  }

  override render() {
    const { what, children } = this.props
    if (!this.state.message) {
      return (
        <Suspense fallback={<p className="loading">{`Loading ${what}…`}</p>}>{children}</Suspense>
      )
    }
    return (
      <p role="alert">
        Could not load {what}. {this.state.message}
        <button onClick={() => this.setState({ message: undefined })}>Try again</button>
      </p>
    )
  }
}
