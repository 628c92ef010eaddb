/** What pages, mails and messages call a team. */
export const teamWords = { one: 'team', many: 'teams', a: 'a team' }
