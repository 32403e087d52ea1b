import { Module } from '@nestjs/common';
import { Connections } from './connection/connections.js';
import { Rooms } from './connection/rooms.js';
import { RecordingCourier } from './proxy/recording-courier.js';
import { WsListener } from './ws-listener.js';
import { WsGateway } from './ws.gateway.js';

@Module({ providers: [Connections, Rooms, RecordingCourier, WsListener, WsGateway] })
export class WsMockModule {}
