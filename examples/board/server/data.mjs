const BOARD = [
  ['Add keyboard shortcuts to the editor', 'feature', 'open'],
  ['Export fails for names with a slash', 'bug', 'open'],
  ['Document the webhook retries', 'docs', 'open'],
  ['Dark theme for the settings page', 'feature', 'doing'],
  ['Dates are a day off west of UTC', 'bug', 'doing'],
  ['Upgrade guide for version 2', 'docs', 'done'],
  ['Undo for deleted comments', 'feature', 'done'],
]

const AREAS = ['search', 'billing', 'uploads', 'sign-in', 'reports', 'comments']
const TOPICS = [
  ['Speed up', 'feature'],
  ['Fix a crash in', 'bug'],
  ['Write a guide to', 'docs'],
  ['Translate', 'feature'],
]

/** The issues that a new server starts with. */
export function sampleData() {
  const archive = TOPICS.flatMap(([topic, label]) =>
    AREAS.map((area) => [`${topic} ${area}`, label]),
  )
  return {
    archive: archive.map(([title, label], index) => ({
      id: `old-${index}`,
      number: index + 1,
      title,
      label,
      status: 'done',
    })),
    issues: BOARD.map(([title, label, status], index) => ({
      id: `sample-${index}`,
      number: index + 101,
      title,
      label,
      status,
    })),
  }
}
