import { EnableCompositeServices } from 'inversify-composite';
import { scan } from 'inversify-composite/node';

// The services are in the subfolders. The files beside this one are programs that start them.
@EnableCompositeServices(scan(import.meta.url, '*/**'))
export class ShopApp {}
