/** A budget that refills slowly. It starts full. */
export class Allowance {
  private left: number;

  constructor(private readonly most: number) {
    this.left = most;
  }

  get hasOne(): boolean {
    return this.left >= 1;
  }

  earn(amount: number): void {
    this.left = Math.min(this.left + amount, this.most);
  }

  /** False, and nothing is spent, if less than one is left. */
  spend(): boolean {
    if (!this.hasOne) return false;
    this.left--;
    return true;
  }
}
