import { Compose, CompositeService, Contract, Fragment, route } from 'inversify-composite';

@Contract('find')
export abstract class Find {
  abstract find(id: number): string;
}

@Contract('save')
export abstract class Save {
  abstract save(value: string): string;
}

@Fragment(Find)
export class Finder implements Find {
  find(id: number) {
    return `found ${id}`;
  }
}

@Fragment(Save)
export class Saver implements Save {
  save(value: string) {
    return `saved ${value}`;
  }
}

@CompositeService()
export abstract class Users extends Compose(Find, Save) {}

@Contract('pay')
export abstract class Pay {
  abstract pay(method: string): string;
}

@Fragment(Pay, { name: 'card' })
export class Card implements Pay {
  pay() {
    return 'card';
  }
}

@Fragment(Pay, { name: 'cash' })
export class Cash implements Pay {
  pay() {
    return 'cash';
  }
}

@Fragment(Pay, { fallback: true })
export class Invoice implements Pay {
  pay() {
    return 'invoice';
  }
}

@CompositeService({ routes: [route(Pay, (method) => method)] })
export abstract class Checkout extends Compose(Pay) {}
