import { Component, type ReactNode } from 'react'

/** Keeps the header working when a page throws, or when its code cannot be fetched. React logs the cause. */
export class ErrorBoundary extends Component<{ children: ReactNode }, { failed: boolean }> {
  override state = { failed: false }

  static getDerivedStateFromError() {
    return { failed: true }
  }

  override render() {
    if (!this.state.failed) return this.props.children
    return (
      <div className="hero" role="alert">
        <h1>This page could not be shown</h1>
        <p>The connection may have dropped, or the app may have been updated since you opened it.</p>
        <button type="button" className="primary" onClick={() => location.reload()}>
          Reload
        </button>
      </div>
    )
  }
}
