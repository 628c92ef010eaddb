// Every file has an account. A team's belong to its keeper, a closed account, so that they stay when their
// uploader goes and no longer answer to them.

/** Nobody can register it, since it has no @. */
export const keeperAddress = (teamId: number): string => `team ${teamId}`
