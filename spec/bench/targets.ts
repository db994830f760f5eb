/** A subject is its file in `subjects/`, its name there and its size. */
export interface Comparison {
  readonly title: string;
  readonly subject: string;
  readonly against?: string;
  readonly unit: 'ns' | 'ms' | 'mb';
  /** The most that the ratio may be, or the figure itself if it is compared with nothing. */
  readonly atMost?: number;
  readonly timesFaster?: number;
}

/** "Does not grow", with a fifth allowed for noise. */
const FLAT = 1.2;

const ns = (
  title: string,
  subject: string,
  against: string,
  target: Partial<Comparison> = {},
): Comparison => ({ title, subject, against, unit: 'ns', ...target });

export const groups: Record<string, Comparison[]> = {
  calls: [
    ns('direct / a delegating class', 'calls direct 3', 'calls delegating 3', { atMost: 1.2 }),
    ns('Proxy / a Proxy that reads a Map', 'calls proxy 3', 'calls map-proxy 3', { atMost: 1.2 }),
    ns("Proxy / ts-mixer's proxy", 'calls proxy 3', 'calls ts-mixer 3', { timesFaster: 5 }),
    ...['direct', 'proxy'].flatMap((mode) => [
      ns(`${mode}: 100 fragments / 3`, `calls ${mode} 100`, `calls ${mode} 3`, { atMost: FLAT }),
      ns(`${mode}: derived / listed`, `calls ${mode}-derived 3`, `calls ${mode} 3`, { atMost: 1.2 }),
      ns(`${mode}: nested 10 deep / flat`, `calls ${mode}-nested 3`, `calls ${mode} 3`, { atMost: FLAT }),
      ns(
        `${mode}: 20 services at one site / delegating classes`,
        `calls ${mode}-many 3`,
        'calls delegating-many 3',
        mode === 'direct' ? { atMost: 1.2 } : {},
      ),
    ]),
  ],
  choosing: [
    ns('factory / two gets and new', 'choosing factory', 'choosing factory-by-hand', { atMost: 2.5 }),
    ns(
      'factory, with a property, a binding made by hand and @postConstruct / the same by hand',
      'choosing full-factory',
      'choosing full-factory-by-hand',
      { atMost: 2.5 },
    ),
    ns('keyed call / a Map lookup and call', 'choosing keyed 3', 'choosing keyed-by-hand 3', { atMost: 2 }),
    ns('keyed call: 1,000 keys / 3', 'choosing keyed 1000', 'choosing keyed 3', { atMost: FLAT }),
    ns('three interceptors / koa-compose', 'choosing interceptors', 'choosing koa-compose', { atMost: 1 }),
  ],
  requests: [
    ns('request / an Awilix scope', 'requests scope', 'requests awilix', { atMost: 0.8 }),
    ns('request / a NestJS request scope', 'requests scope', 'requests nest', { timesFaster: 3 }),
    ns('request / a child container', 'requests scope', 'requests child', { timesFaster: 20 }),
    ns('request / bare AsyncLocalStorage and new', 'requests scope', 'requests bare'),
    {
      title: 'heap growth from 5,000 to 200,000 requests',
      subject: 'requests growth',
      unit: 'mb',
      atMost: 5,
    },
  ],
  process: [
    {
      title: 'importing the core / importing Inversify',
      subject: 'process import-core',
      against: 'process import-inversify',
      unit: 'ms',
      atMost: 0.15,
    },
    {
      title: 'a new process, to its first call / Inversify by hand',
      subject: 'process composites 100',
      against: 'process inversify 100',
      unit: 'ms',
      atMost: 1.3,
    },
    {
      title: 'a new process, to its first call / NestJS',
      subject: 'process composites 100',
      against: 'process nest 100',
      unit: 'ms',
      atMost: 1,
    },
  ],
  start: [100, 1000, 10_000].flatMap((size): Comparison[] => {
    const [subject, against] = [`start composites ${size}`, `start inversify ${size}`];
    return [
      { title: `start ${size}: time / Inversify by hand`, subject, against, unit: 'ms', atMost: 2 },
      { title: `start ${size}: heap / Inversify by hand`, subject, against, unit: 'mb', atMost: 2 },
      {
        title: `start ${size}: time / NestJS`,
        subject,
        against: `start nest ${size}`,
        unit: 'ms',
        timesFaster: size >= 1000 ? 1 : undefined,
      },
    ];
  }),
};
