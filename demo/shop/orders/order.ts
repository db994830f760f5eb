/** What a customer asks for. */
export interface Basket {
  readonly item: string;
  readonly quantity: number;
  readonly carrier: string;
  /** The name of a payment method. */
  readonly method: string;
}

export interface Order extends Basket {
  readonly id: number;
  readonly customerId: number;
  readonly totalCents: number;
}
