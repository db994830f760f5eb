import { z } from 'zod';
import { Refusal } from './refusal.js';

/** Gives `input` the schema's type, or refuses it with all that is wrong. `source` says where it came from. */
export function parse<T>(source: string, schema: z.ZodType<T>, input: unknown): T {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const reasons = result.error.issues.map(
    ({ path, message }) => `${[source, ...path.map(String)].join('.')}: ${message}`,
  );
  throw new Refusal('BAD_REQUEST', reasons.join('; '));
}

/** The range of an SQL `integer`, from zero. */
export const Cents = z.int32().nonnegative();

/** Low enough that the largest order's total is still an `integer`. */
export const Price = Cents.max(10_000_000);

const error = 'Expected a whole number from 1 to 2147483647';

export const Id = z
  .string({ error })
  .refine((text) => /^[1-9]\d*$/.test(text) && Number(text) < 2 ** 31, { error })
  .transform(Number);

/** PostgreSQL cannot store NUL, and half a surrogate pair would come back changed. */
export const Name = z
  .string()
  .trim()
  .min(1)
  .max(100)
  .regex(/^[^\p{Cc}\p{Cs}]*$/u, 'Expected text with no control characters or lone surrogates');
