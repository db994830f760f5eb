import { AsyncLocalStorage } from 'node:async_hooks';
import { Inject, Injectable, Module, Scope } from '@nestjs/common';
import { ContextIdFactory, NestFactory, REQUEST } from '@nestjs/core';
import { asFunction, asValue, createContainer } from 'awilix';
import { Container, inject } from 'inversify';
import { bootstrap, Component, EnableCompositeServices } from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import { type Figures, heapUsed, main, timePerOperation } from './measure.js';

interface User {
  readonly id: number;
}
type Serve = (user: User) => Promise<number>;

const request = createScope('request', { provides: ['user'] });

@Component({ scope: request })
@Injectable({ scope: Scope.REQUEST })
class Session {
  constructor(@inject('user') @Inject(REQUEST) readonly user: User) {}
}

@Component({ scope: request })
@Injectable({ scope: Scope.REQUEST })
class Repository {
  constructor(@inject(Session) @Inject(Session) readonly session: Session) {}
}

@Component({ scope: request })
@Injectable({ scope: Scope.REQUEST })
class Handler {
  constructor(@inject(Repository) @Inject(Repository) readonly repository: Repository) {}
  async handle(): Promise<number> {
    return this.repository.session.user.id;
  }
}

async function ours(): Promise<Serve> {
  @EnableCompositeServices(Session, Repository, Handler)
  class App {}
  // The proxy is what a singleton controller would hold.
  const handler = (await bootstrap(App)).container.get(Handler);
  return (user) => request.run(() => handler.handle(), [['user', user]]);
}

async function awilix(): Promise<Serve> {
  const container = createContainer().register({
    session: asFunction(({ user }: { user: User }) => new Session(user)).scoped(),
    repository: asFunction(({ session }: { session: Session }) => new Repository(session)).scoped(),
    handler: asFunction(({ repository }: { repository: Repository }) => new Handler(repository)).scoped(),
  });
  return (user) =>
    container
      .createScope()
      .register({ user: asValue(user) })
      .resolve('handler')
      .handle();
}

async function nest(): Promise<Serve> {
  @Module({ providers: [Session, Repository, Handler] })
  class App {}
  const app = await NestFactory.createApplicationContext(App, { logger: false });
  return async (user) => {
    const context = ContextIdFactory.create();
    app.registerRequestByContextId(user, context);
    return (await app.resolve(Handler, context)).handle();
  };
}

async function child(): Promise<Serve> {
  const parent = new Container();
  for (const type of [Session, Repository, Handler]) parent.bind<object>(type).toSelf().inRequestScope();
  return (user) => {
    const container = new Container({ parent });
    container.bind('user').toConstantValue(user);
    return container.get(Handler).handle();
  };
}

/** The least that anything on AsyncLocalStorage can cost: no container at all. */
async function bare(): Promise<Serve> {
  const storage = new AsyncLocalStorage<User>();
  return (user) =>
    storage.run(user, () => new Handler(new Repository(new Session(storage.getStore() as User))).handle());
}

async function serveMany(serve: Serve, count: number): Promise<void> {
  for (let id = 0; id < count; id++) if ((await serve({ id })) !== id) throw new Error('Wrong user');
}

function subject(make: () => Promise<Serve>): () => Promise<Figures> {
  return async () => {
    const serve = await make();
    await serveMany(serve, 2000);
    return timePerOperation(50, () => serveMany(serve, 50));
  };
}

await main({
  scope: subject(ours),
  bare: subject(bare),
  awilix: subject(awilix),
  nest: subject(nest),
  child: subject(child),
  async growth() {
    const serve = await ours();
    await serveMany(serve, 5000);
    const before = heapUsed();
    await serveMany(serve, 195_000);
    const mb = (heapUsed() - before) / 1e6;
    await serveMany(serve, 1);
    return { mb };
  },
});
