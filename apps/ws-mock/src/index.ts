export { WsMockModule } from './ws-mock.module.js';
